# Makes seeded random samples, and records what R's survival package (3.5-3) says about them.
# Run from this folder:  Rscript record.R [number of samples]
library(survival)
count <- as.integer(c(commandArgs(TRUE), 8)[1])
samples <- NULL
lines <- NULL

for (case in seq_len(count)) {
  set.seed(case)
  n <- sample(30:45, 1)
  s <- data.frame(case, group = sample(c("a", "b", "c"), n, TRUE), x = round(rnorm(n), 2),
                  site = sample(1:2, n, TRUE))
  wait <- ceiling(rexp(n, exp(0.5 * s$x) / sample(c(3, 8), 1)))  # whole numbers, so heavy ties
  late <- case %% 2 == 0
  s$entry <- if (late) sample(0:3, n, TRUE, c(5, 1, 1, 1)) else 0
  s$time <- s$entry + wait
  s$event <- rbinom(n, 1, 0.7)
  samples <- rbind(samples, s)
  y <- if (late) Surv(s$entry, s$time, s$event) else Surv(s$time, s$event)
  record <- function(name, values) {
    lines <<- c(lines, paste(case, name, paste(signif(values, 10), collapse = " "), sep = ","))
  }

  for (ci in c("plain", "log", "log-log")) {
    curve <- survfit(y ~ 1, conf.type = ci)
    rows <- summary(curve)
    record(paste("limits", ci), c(rows$lower, rows$upper)[rows$surv > 0])
  }
  record("curve", c(rows$time, rows$n.risk, rows$surv, rows$std.err[rows$surv > 0]))
  record("median", summary(curve)$table["median"])
  record("hazard", c(rows$cumhaz, rows$std.chaz))
  record("mean", summary(curve, rmean = 6)$table[c("rmean", "se(rmean)")])

  # The score test under exact ties is the log-rank test, and unlike survdiff allows late entry.
  score <- function(f) coxph(f, s, ties = "exact", iter.max = 0)$score
  record("logrank", score(y ~ group))
  record("logrank strata", score(y ~ group + strata(site)))
  record("logrank trend", score(y ~ c(a = 0, b = 1, c = 4)[group] + strata(site)))
  if (!late) {
    test <- survdiff(y ~ group + strata(site), s, rho = 1)
    record("logrank weighted", c(test$chisq, test$var))
  }

  tight <- coxph.control(eps = 1e-11, iter.max = 50)
  for (ties in c("breslow", "efron", "exact")) {
    fit <- coxph(y ~ x + group + strata(site), s, ties = ties, control = tight)
    b <- fit$coefficients
    record(paste("cox", ties), c(b, sqrt(diag(fit$var)), fit$loglik, fit$score, b %*% solve(fit$var, b)))
    if (ties == "exact") next
    record(paste("martingale", ties), sort(residuals(fit, "martingale")))
    record(paste("schoenfeld", ties), sort(residuals(fit, "schoenfeld")[, 1]))
    longer <- coxph(y ~ x + tt(x), s, ties = ties, tt = function(x, t, ...) x * log(t), control = tight)
    record(paste("time", ties), c(coef(longer), sqrt(diag(vcov(longer))), longer$loglik[2]))
  }
  fit <- coxph(y ~ x * group, s, ties = "breslow", control = tight)
  record("interaction", coef(fit))
  record("predict", summary(survfit(fit, data.frame(x = 0.5, group = "b")))$surv)
  record("baseline", unique(c(0, suppressWarnings(basehaz(fit, centered = FALSE))$hazard))[-1])
  fit <- coxph(y ~ x, s, ties = "breslow", control = tight)
  eta <- coef(fit) * s$x
  s$risk <- factor(findInterval(eta, quantile(eta, 1:3 / 4), left.open = TRUE))
  start <- c(coef(fit), rep(0, nlevels(s$risk) - 1))
  record("may hosmer", coxph(y ~ x + risk, s, ties = "breslow", init = start, iter.max = 0)$score)

  exact <- glm.control(epsilon = 1e-14, maxit = 100)
  fit <- glm(event ~ x + group + offset(log(time - entry)), poisson, s, control = exact)
  record("exponential", c(coef(fit), sqrt(diag(vcov(fit))), fit$null.deviance - fit$deviance))
  if (!late) {
    precise <- survreg.control(rel.tolerance = 1e-13, maxiter = 100)
    fit <- survreg(y ~ group - 1, s, control = precise)
    shape_se <- sqrt(vcov(fit)[4, 4]) / fit$scale
    record("weibull", c(1 / fit$scale, shape_se, exp(coef(fit)), fit$loglik[2]))
    fit <- survreg(y ~ group - 1 + strata(group), s, control = precise)
    record("weibull separate", c(1 / fit$scale, exp(coef(fit)), fit$loglik[2]))
  }
}
write.csv(samples, "samples.csv", row.names = FALSE, quote = FALSE)
writeLines(c("case,name,values", lines), "recorded.csv")
