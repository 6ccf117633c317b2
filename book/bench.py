"""Print the speed benchmark. Nothing else should be running."""

from statistics import geometric_mean

import pandas as pd

from lowcross.experiments import benchmark
from lowcross.experiments.running import machine

if __name__ == "__main__":
    print(machine())
    rows, missing = [], set()
    for case in benchmark.rust_cases():
        try:
            rows.append(case | benchmark.time_warm(**case))
        except FileNotFoundError as error:
            missing.add(f"Left out: {error}")
    table = benchmark.against_rust(pd.DataFrame(rows))
    print(table.to_string(index=False), *missing, sep="\n")
    mean = geometric_mean(table.query("method == 'MinWeight'")["speed-up"])
    print(f"Least speed-up {table['speed-up'].min()}; MinWeight's geometric mean {mean:.0f}\n")

    large = pd.DataFrame(case | benchmark.time_large(**case) for case in benchmark.LARGE)
    print(large.round(2).to_string(index=False))
    refined = pd.DataFrame(case | benchmark.time_refined(**case) for case in benchmark.REFINED)
    print(f"\nPartitioning and refining:\n{refined.round(2).to_string(index=False)}")
    reads = pd.DataFrame(case | benchmark.time_read(**case) for case in benchmark.READS)
    print(f"\nReading a million edges:\n{reads.round(1).to_string(index=False)}")
    print("\nA new process: {cold:.1f} s cold, {warm:.1f} s warm".format(**benchmark.time_start()))
    stores = pd.DataFrame({rows: benchmark.time_store(rows) for rows in (100, 100_000)})
    print(f"\nStoring a row (ms), by the rows in the file:\n{stores.round(2).to_string()}")
    walks = pd.DataFrame({count: benchmark.time_fingerprint(count) for count in (8, 16, 32, 64)})
    print(f"\nFingerprinting, by the modules that import each other:\n{walks.round().to_string()}")
