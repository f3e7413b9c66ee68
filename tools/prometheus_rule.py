"""Prints the alert rules as the Prometheus Operator takes them. Kustomize cannot nest one file in another."""

from pathlib import Path
from textwrap import indent

RULES = Path(__file__).parents[1] / "k8s/monitoring/rules.yaml"
HEAD = """\
# Written by `make reference` from ../monitoring/rules.yaml. Edit that; a test fails if the two differ.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: supplyroute
spec:
"""

if __name__ == "__main__":
    print(HEAD + indent(RULES.read_text(), "  "), end="")
