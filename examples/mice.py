"""From genotypes to a signal and a Manhattan plot: HDL cholesterol in the mice of Valdar et al. (2006).

    python examples/mice.py FOLDER

The folder has the PLINK files mice.bed, .bim and .fam, and mice-traits.csv with the columns IID, gender, cage and HDL.
The R package BGLR distributes the data.
"""
import sys
from pathlib import Path

import pandas as pd

import fasim

folder = Path(sys.argv[1])

# The genotypes stay in their files, and the traits are a data frame.
traits = pd.read_csv(folder / "mice-traits.csv")
print(traits.groupby("gender").HDL.describe())

# The sexes differ, and cage mates share more than their genes.
scan = fasim.scan(folder / "mice.bed", "HDL", samples=traits, adjust="gender", unit="cage")
print(scan)

# Hundreds of variants are associated, through linkage and kinship. A signal is one effect, with its few candidates.
associated = scan.associations.query(f"p_marginal < {0.05 / len(scan.associations)}")
print(len(associated), "variants are associated.")
print(scan.signals[["signal", "name", "chromosome", "position", "probability"]])
print("strongest signal:", scan.signals.lead[0])

scan.plot().figure.savefig("hdl.png", dpi=150)
scan.save_report("hdl.html")
