"""`make coverage` has every Python process load this, so that tests can collect its data before a kill.

The signal is SIGURG, which the product does not use and which is ignored where nothing handles it.
"""

import os
import signal
import sys


def save_and_stop(*_):
    coverage = sys.modules.get("coverage")
    measurement = coverage and coverage.Coverage.current()
    if measurement:
        measurement.save()

    # It must do no more work: the test may be about what a sudden death leaves behind.
    os.kill(os.getpid(), signal.SIGSTOP)


signal.signal(signal.SIGURG, save_and_stop)
