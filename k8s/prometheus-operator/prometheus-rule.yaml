# Written by `make reference` from ../monitoring/rules.yaml. Edit that; a test fails if the two differ.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: supplyroute
spec:
  # Every API replica reports the whole farm, so farm metrics take `max` over replicas before any `sum`.
  # docs/operations/runbook.md says what to do about each alert.
  groups:
    - name: supplyroute
      rules:
        - alert: SupplyrouteApiDown
          expr: absent(supplyroute_store_up)
          for: 2m
          labels: {severity: critical}
          annotations: {summary: No API replica is being scraped.}
        - alert: SupplyrouteStoreDown
          expr: max(supplyroute_store_up) == 0
          for: 2m
          labels: {severity: critical}
          annotations: {summary: No API replica reaches Redis.}
        - alert: SupplyrouteNoWorkers
          expr: max(supplyroute_workers) == 0
          for: 5m
          labels: {severity: critical}
          annotations: {summary: No worker is alive.}
        - alert: SupplyrouteQueueStalled
          expr: max(supplyroute_queue_depth) > 0 and max(supplyroute_jobs_running) == 0
          for: 5m
          labels: {severity: critical}
          annotations: {summary: Jobs are waiting and none is running.}
        - alert: SupplyrouteQueueBacklog
          expr: max(supplyroute_queue_depth) > 20
          for: 1h
          labels: {severity: warning}
          annotations: {summary: Over 20 jobs have been waiting for an hour.}
        - alert: SupplyrouteStoreFilling
          expr: max(supplyroute_store_used_bytes / supplyroute_store_limit_bytes) > 0.8
          for: 10m
          labels: {severity: warning}
          annotations: {summary: Redis is near the size at which new work is refused.}
        - alert: SupplyrouteJobsFailing
          # The second half sees a failure that fell between an old replica's last scrape and a new one's first.
          expr: |
            max by (kind) (increase(supplyroute_jobs_ended_total{state="failed"}[30m])) > 0
            or max by (kind) (supplyroute_jobs_ended_total{state="failed"})
              > max by (kind) (last_over_time(supplyroute_jobs_ended_total{state="failed"}[1h] offset 30m))
          labels: {severity: warning}
          annotations: {summary: "{{ $labels.kind }} jobs have failed."}
        - alert: SupplyrouteJobsRetried
          expr: |
            sum(max by (kind, reason) (increase(supplyroute_retries_total{reason!="handed_back"}[30m]))) > 5
            or sum(
              max by (kind, reason) (supplyroute_retries_total{reason!="handed_back"})
              - max by (kind, reason) (last_over_time(supplyroute_retries_total[1h] offset 30m))
            ) > 5
          labels: {severity: warning}
          annotations: {summary: Workers or solvers keep dying.}
        - alert: SupplyrouteWideGaps
          expr: |
            sum(max by (solver, le) (increase(supplyroute_solve_gap_ratio_bucket{kind="routing", le="0.1"}[2h])))
              < 0.5 * sum(max by (solver) (increase(supplyroute_solve_gap_ratio_count{kind="routing"}[2h])))
            and sum(max by (solver) (increase(supplyroute_solve_gap_ratio_count{kind="routing"}[2h]))) >= 10
          labels: {severity: warning}
          annotations: {summary: Most routing plans are proved to no better than 10%.}
        - alert: SupplyrouteWebhooksStuck
          expr: max by (endpoint) (supplyroute_webhook_oldest_seconds) > 1800
          labels: {severity: warning}
          annotations: {summary: "An event for {{ $labels.endpoint }} has waited for half an hour."}
        - alert: SupplyrouteApiErrors
          expr: |
            sum(rate(supplyroute_http_request_seconds_count{route=~"/v1/.*", status=~"5..|429"}[5m]))
              > 0.05 * sum(rate(supplyroute_http_request_seconds_count{route=~"/v1/.*"}[5m]))
          for: 5m
          labels: {severity: warning}
          annotations: {summary: Over 5% of requests fail or are turned away.}
