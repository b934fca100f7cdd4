"""Small experiments that show how the model works, one module a lesson. Every fit is real."""
