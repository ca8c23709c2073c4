# From expression arrays to a signal and a figure: which of 12,625 probes tell the BCR/ABL fusion in B-cell leukaemia?
# The data are those of Chiaretti et al. (2004), in the Bioconductor package ALL.
library(fasim)
suppressPackageStartupMessages(library(ALL))
data(ALL)

# B-cell samples with the fusion, or with no known one. As in glm(), the second level is the case.
samples <- ALL[, startsWith(as.character(ALL$BT), "B") & ALL$mol.biol %in% c("BCR/ABL", "NEG")]
samples$fusion <- factor(samples$mol.biol, c("NEG", "BCR/ABL"))
print(table(samples$fusion, samples$sex))

# The ExpressionSet's own pData has the response and the covariate.
scan <- fasim_scan(fusion ~ . | sex, samples)
print(scan)

# The probes 1636_g_at, 39730_at and 1635_at all measure ABL1, so they share one signal.
strongest <- subset(as.data.frame(scan), signal == 1)
print(strongest[c("name", "probability")])
cat("strongest signal:", strongest$lead[1], "\n")

pdf("fusion.pdf", width = 7, height = 4.5)
plot(scan)
invisible(dev.off())
fasim_report(scan, "fusion.html", open = FALSE)
