# Times deSolve's dede with a compiled right-hand side. Each line of standard input is one solve:
#   function end rtol atol history_size repeats parameter1 parameter2 state...
# and each line "result" of output has its median seconds, then the final state.
suppressMessages(library(deSolve))
dyn.load(commandArgs(trailingOnly = TRUE)[1])

for (line in readLines("stdin")) {
  words <- strsplit(line, " ")[[1]]
  n <- as.numeric(words[-1])
  seconds <- numeric(n[5])
  for (i in seq_along(seconds)) {
    before <- Sys.time()
    path <- dede(n[-(1:7)], c(0, n[1]), words[1], n[6:7], dllname = "desolve_models",
                 initfunc = "set_parameters", rtol = n[2], atol = n[3], maxsteps = 1e9,
                 control = list(mxhist = n[4]))
    seconds[i] <- as.numeric(Sys.time() - before, units = "secs")
  }
  cat("result", sprintf("%.17g", c(median(seconds), path[nrow(path), -1])), "\n")
}
