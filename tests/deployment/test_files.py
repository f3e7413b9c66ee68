"""The deployment files, by the checkers that need no cluster and no Docker engine."""

import re
import subprocess
from pathlib import Path

import pytest
import typer
import yaml

from supplyroute.cli.main import app
from supplyroute.contracts.service.settings import PREFIX, Settings
from tests.processes import COMMAND, tool

ROOT = Path(__file__).parents[2]
BIN = Path(COMMAND).parent


def output(*command):
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def parsed(arguments):
    name, *options = arguments
    return typer.main.get_command(app).commands[name].make_context(name, options).params


def unknown_settings(text):
    return set(re.findall(rf"{PREFIX}(\w+)", text)) - {name.upper() for name in Settings.model_fields}


@pytest.mark.parametrize("folder", ["k8s", "k8s/overlays/gurobi"])
def test_the_manifests_are_valid_and_fit_the_command(folder, tmp_path):
    (tmp_path / "all.yaml").write_text(text := output(tool("kubectl"), "kustomize", folder))
    resources = list(yaml.safe_load_all(text))
    assert output(BIN / "kubernetes-validate", "--strict", tmp_path / "all.yaml").count("passed") == len(
        resources
    )
    assert unknown_settings(text) == set()
    assert ("GRB_LICENSE_FILE" in text) == folder.endswith("gurobi")
    for pod in (each["spec"]["template"] for each in resources if each["kind"] == "Deployment"):
        assert parsed(pod["spec"]["containers"][0]["args"])
        assert pod["metadata"]["labels"]["app.kubernetes.io/name"] == "supplyroute"  # or no policy covers it


def test_every_alert_is_tested_and_has_a_remedy():
    output(tool("promtool"), "test", "rules", "k8s/monitoring/rules.test.yaml")
    alerts = set(re.findall(r"alert: (\w+)", (ROOT / "k8s/monitoring/rules.yaml").read_text()))
    for path in ("k8s/monitoring/rules.test.yaml", "docs/operations/runbook.md"):
        assert set(re.findall(r"Supplyroute[A-Z]\w+", (ROOT / path).read_text())) == alerts


def test_the_operator_gets_the_same_rules_and_finds_the_api():
    def resources(folder):
        listed = yaml.safe_load_all(output(tool("kubectl"), "kustomize", folder))
        return {(each["kind"], each["metadata"]["name"]): each for each in listed}

    for_operator = resources("k8s/prometheus-operator")
    rules = yaml.safe_load((ROOT / "k8s/monitoring/rules.yaml").read_text())
    assert for_operator["PrometheusRule", "supplyroute"]["spec"] == rules, "Run `make reference`."

    monitor = for_operator["PodMonitor", "supplyroute-api"]
    api = resources("k8s")["Deployment", "supplyroute-api"]
    pod = api["spec"]["template"]
    assert monitor["metadata"]["namespace"] == api["metadata"]["namespace"]
    assert monitor["spec"]["selector"]["matchLabels"].items() <= pod["metadata"]["labels"].items()
    assert (
        monitor["spec"]["podMetricsEndpoints"][0]["port"] == pod["spec"]["containers"][0]["ports"][0]["name"]
    )


def test_the_dockerfile_passes_hadolint_and_runs_a_real_command():
    assert output(BIN / "hadolint", "Dockerfile") == ""
    command = yaml.safe_load((ROOT / "Dockerfile").read_text().rpartition("CMD")[2])
    assert parsed(command)["port"] == 8000


def test_compose_names_real_settings_and_files():
    services = yaml.safe_load(text := (ROOT / "compose.yaml").read_text())["services"]
    assert unknown_settings(text) == set()
    mounts = [mount for service in services.values() for mount in service.get("volumes", [])]
    files = [ROOT / mount.partition(":")[0] for mount in mounts if mount.startswith("./")]
    assert (len(files), all(map(Path.is_file, files))) == (5, True)
