apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: supplyroute-api
spec:
  selector:
    matchLabels: {app: supplyroute-api}
  podMetricsEndpoints:
    - port: http
      interval: 15s
      honorLabels: true  # or the operator's own `endpoint` label would replace that of the webhooks
