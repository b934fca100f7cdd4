# Writes declared.RData, models.RData, model.rds and latin.rds, with R 4 and the package Matrix.
# Run it in this folder: Rscript declared.R
library(Matrix)
numbers <- cbind(up = c(1.5, 0, 2.5, 0, NA, 3.5), down = c(0, 6, 0, 4.5, 0, 1))
square <- rbind(c(1, 2, 0), c(2, 1, 3), c(0, 3, 1))
forms <- c("CsparseMatrix", "TsparseMatrix", "RsparseMatrix", "unpackedMatrix")
in_forms <- function(x) setNames(lapply(forms, function(form) as(x, form)), forms)
general <- in_forms(Matrix(numbers, sparse = TRUE))
symmetric <- in_forms(forceSymmetric(Matrix(square, sparse = TRUE), "L"))
triangular <- in_forms(diagN2U(triu(Matrix(square, sparse = TRUE))))
pattern <- in_forms(as(Matrix(square > 1, sparse = TRUE), "nMatrix"))
resampled <- data.frame(a = 1:6 / 4, b = c(3, 1, 4, 1.5, 5, 9))[c(2, 2, 5, 1, 5, 6), ]
periods <- data.frame(a = resampled$a, b = resampled$b)
periods$month <- structure(2020 + 0:5 / 12, class = "yearmon")
periods$quarter <- structure(240 + 0:5, format.stata = "%tq")
save(general, symmetric, triangular, pattern, resampled, periods, file = "declared.RData")

plants <- data.frame(y = c(2, 3.5, 3, 5, 4.5, 7, 6, 9), x = 1:8 / 2, bed = letters[c(1:4, 1:4)])
fit <- glm(y ~ x + bed, data = plants)
fit$data <- NULL
saveRDS(lm(y ~ x + bed, data = plants), "model.rds", compress = "xz")
bytes <- as.raw(1:9)
save(fit, plants, bytes, file = "models.RData", compress = "xz")

towns <- data.frame(town = c("K\xf6ln", "M\xfcnchen", "D\xfcsseldorf"), a = 1:3 / 2, b = 3:1 / 4)
saveRDS(setNames(list(towns, numbers), c("St\xe4dte", "other")), "latin.rds", version = 2)
