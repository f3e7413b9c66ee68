# Applied beside k8s/ or an overlay, where the Prometheus Operator runs.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: supplyroute
resources: [pod-monitor.yaml, prometheus-rule.yaml]
labels:
  - pairs: {release: kube-prometheus-stack}  # whatever your Prometheus selects monitors and rules by
