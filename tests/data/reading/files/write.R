# Writes the made-up files beside it, with R 4.4 and the packages bit64, haven and Matrix.
# Run it in this folder: Rscript write.R
plain <- data.frame(a = c(1.5, -2.25, NA, 4, 0.5, 8), b = c(3L, 1L, 4L, NA, 5L, 9L),
                    word = c("größe", NA, "two\nlines", "d", "e", "f"))
saveRDS(plain, "gzip.rds")
saveRDS(plain, "bzip2.rds", compress = "bzip2")
saveRDS(plain, "xz.rds", compress = "xz")
saveRDS(plain, "version-2.rds", version = 2)
saveRDS(plain, "ascii.rds", ascii = TRUE)
writeBin(serialize(plain, NULL, xdr = FALSE), "native.rds")

kinds <- data.frame(
  row.names = letters[1:6],
  length = 1:6, length = sort(c(2.5, 1.5, 6.5, 3.5, 4.5, 5.5)), check.names = FALSE,
  big = bit64::as.integer64(c(2971, -3, NA, 0, 5, 6)),
  long = bit64::as.integer64(c("9007199254740993", 1:5)),
  flag = c(TRUE, FALSE, NA, TRUE, TRUE, FALSE),
  digits = as.character(11:16),
  day = as.Date("2024-02-28") + 0:5,
  tokyo = as.POSIXct("2024-07-01 00:30", tz = "Asia/Tokyo") + 0:5,
  nowhere = .POSIXct(0:5),
  wait = as.difftime(c(1.5, 2, 3, 4, 5, 6), units = "mins"),
  code = factor(c(7, 7, 3, 3, NA, 7)),
  cut = ordered(c("so-so", "top", "top", "flop", NA, "so-so"), c("flop", "so-so", "fine", "top"))
)
kinds$scaled <- scale(c(1, 1, 1, 3, 3, 3), scale = FALSE)
kinds$pc <- cbind(x = 1:6 / 2, y = 6:1 / 2)
kinds$inner <- data.frame(u = 1:6 / 4)
kinds$parts <- as.POSIXlt(kinds$tokyo)
kinds$models <- I(list(1, 2:3, sum, "a", NULL, list()))
kinds$mass <- haven::labelled_spss(c(30, 98, 31, -2, 33, -1), c(Refused = 98), na_values = 98,
                                   na_range = c(-9, -1))
kinds$sex <- haven::labelled(c(1, 2, 2, 1, haven::tagged_na("a"), 1), c(man = 1, woman = 2))
saveRDS(kinds, "kinds.rds")

numbers <- cbind(up = c(1.5, 0, 2.5, 0, 0, 3.5), down = c(0, 6, 0, 4.5, 0, 1))
setClass("Study", representation(counts = "matrix"))
helper <- compiler::cmpfun(function(x, ...) { for (i in x) if (i > 1) print(sum(i, x)); x })
environment(helper) <- list2env(list(unrelated = diag(9)))
series <- ts(numbers, start = c(2020, 1), frequency = 4)
sparse <- Matrix::Matrix(numbers, sparse = TRUE)
study <- new("Study", counts = numbers)
nested <- list(first = list(numbers), formula = y ~ x, pointer = new("externalptr"), z = 1i * 1:9)
columns <- list(up = numbers[, 1], down = numbers[, 2])
store <- list2env(list(kept = numbers))
store$self <- store
save(helper, plain, series, sparse, study, nested, columns, store, file = "workspace.RData")

# A billion rows in a few bytes, since R stores 1:n as its ends.
huge <- structure(list(n = 1:1e9), class = "data.frame", row.names = c(NA, -1e9L))
save(huge, plain, file = "huge.RData")

sas <- data.frame(a = plain$a, b = plain$b, day = kinds$day)
suppressWarnings(haven::write_sas(sas, file <- tempfile()))
packed <- gzfile("table.sas7bdat.gz", "wb")
writeBin(readBin(file, "raw", file.size(file)), packed)
close(packed)
