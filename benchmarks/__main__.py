"""Run the named benchmarks, or all of them. The exit status is 1 if a target is missed."""

import sys

from benchmarks import assessment, browser, fitting, kriging, mgcv, scaling

BENCHMARKS = {
    "fitting": fitting.run,
    "mgcv": mgcv.run,
    "kriging": kriging.run,
    "scaling": scaling.run,
    "browser": browser.run,
    "assessment": assessment.run,
    "error-rates": assessment.error_rates,
}

if __name__ == "__main__":
    names, missed = sys.argv[1:] or list(BENCHMARKS), 0
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"Choose from: {', '.join(BENCHMARKS)}")
    for name in names:
        print(f"\n{name}")
        for result in BENCHMARKS[name]():
            print(result, flush=True)
            missed += not (isinstance(result, str) or result.is_met)
    sys.exit(bool(missed))
