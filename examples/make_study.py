"""Writes the expression data in examples/study, which docs/genetics.md walks through."""

import math
import random
from pathlib import Path

SAMPLES = 160
GENES = 200
GENES_PER_CHROMOSOME = 25
GENES_PER_PATHWAY = 20
BATCH_SHIFTS = {"b1": -1.0, "b2": 0.0, "b3": 1.0}
FOLDER = Path(__file__).parent / "study"

draw = random.Random(1)
names = [f"S{i + 1:03}" for i in range(SAMPLES)]
batches = [draw.choice(list(BATCH_SHIFTS)) for _ in names]


def noise() -> list[float]:
    return [draw.gauss(0, 1) for _ in names]


def expression(own: dict[str, list[float]]) -> list[str]:
    """Genes in rows. All follow two hidden factors, and the batch shifts G007."""
    first, second = noise(), noise()
    lines = ["\t".join(["gene", "chr", "start", *names])]
    for j, (gene, values) in enumerate(own.items()):
        a, b = draw.uniform(-1, 1), draw.uniform(-1, 1)
        shifts = [2 * BATCH_SHIFTS[batch] if gene == "G007" else 0 for batch in batches]
        levels = [8 + a * f + b * g + u + s for f, g, u, s in zip(first, second, values, shifts)]
        chromosome, place = divmod(j, GENES_PER_CHROMOSOME)
        cells = [gene, str(chromosome + 1), str((place + 1) * 1_000_000)]
        lines.append("\t".join(cells + [f"{level:.2f}" for level in levels]))
    return lines


def sample_sheet(own: dict[str, list[float]]) -> list[str]:
    """A row for each sample, in another order. No gene affects height."""
    rows = []
    for i, (name, batch) in enumerate(zip(names, batches)):
        sex = draw.choice("FM")
        age = draw.randint(30, 70)
        log_insulin = 0.4 * own["G012"][i] + 0.7 * BATCH_SHIFTS[batch] + 0.01 * age + draw.gauss(1.5, 0.4)
        status = "case" if 1.5 * own["G090"][i] + draw.gauss(0, 1) > 0.5 else "control"
        height = draw.gauss(178 if sex == "M" else 165, 7)
        rows.append(f"{name},{sex},{age},{batch},{math.exp(log_insulin):.2f},{status},{height:.1f}")
    draw.shuffle(rows)
    return ["sample,sex,age,batch,insulin,status,height", *rows]


def pathways(genes: list[str]) -> list[str]:
    starts = range(0, GENES // 2, GENES_PER_PATHWAY)
    return ["\t".join([f"pathway{k + 1}", "generated", *genes[j:j + GENES_PER_PATHWAY]]) for k, j in enumerate(starts)]


def main() -> None:
    own = {f"G{j + 1:03}": noise() for j in range(GENES)}
    files = {"expression.tsv": expression(own), "samples.csv": sample_sheet(own), "pathways.gmt": pathways(list(own))}
    FOLDER.mkdir(exist_ok=True)
    for file, lines in files.items():
        (FOLDER / file).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
