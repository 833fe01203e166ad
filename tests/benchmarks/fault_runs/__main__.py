"""python -m tests.benchmarks.fault_runs [RUNS [FIRST_SEED [ONLY]]], with ONLY such as deadlines or queues."""

import sys
from collections import Counter, defaultdict
from itertools import islice
from multiprocessing import Pool

from tests.benchmarks.fault_runs import queues
from tests.benchmarks.fault_runs.runs import seeds_of, verdict_of

AT_ONCE = 8  # a run spends much of its time waiting for instruments that are silent


def main(runs=500, first=0, only=""):
    if only == "queues":
        return queues.main(runs, first)
    longest_s = defaultdict(float)
    counts, failed, margins_K = Counter(), defaultdict(list), []
    with Pool(AT_ONCE) as pool:
        for verdict in pool.imap_unordered(verdict_of, islice(seeds_of(first, only), runs)):
            failures = [f"{kind.upper()}: {words}" for kind, words in verdict.failures.items()]
            print(verdict.seed, verdict.case, *failures, sep="; ", flush=True)
            counts += verdict.counts
            margins_K.append(verdict.margin_K)
            for name, seconds in verdict.longest_s.items():
                longest_s[name] = max(longest_s[name], seconds)
            for kind in verdict.failures:
                failed[kind].append(verdict.seed)
    print(*(f"{name}: {count:.0f}" for name, count in sorted(counts.items())), sep="\n")
    print(f"closest to the wire's limit: {min(margins_K):.1f} K")
    for name, seconds in longest_s.items():
        print(f"longest time {name}: {seconds:.2f} s")
    for kind, seeds in failed.items():
        print(f"{kind}: {len(seeds)} runs, {sorted(seeds)}")
    print(f"{len({seed for seeds in failed.values() for seed in seeds})} of {runs} runs went wrong")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3]), *sys.argv[3:]))
