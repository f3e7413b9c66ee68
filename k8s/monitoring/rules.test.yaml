# promtool test rules k8s/monitoring/rules.test.yaml
# A check with no exp_alerts says that the alert is silent.
rule_files: [rules.yaml]
tests:
  - name: the API vanishes
    interval: 1m
    input_series:
      - {series: 'supplyroute_store_up', values: 1x5 stale}
    alert_rule_test:
      - eval_time: 5m
        alertname: SupplyrouteApiDown
      - eval_time: 10m
        alertname: SupplyrouteApiDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No API replica is being scraped.}
  - name: one replica loses Redis, then both
    interval: 1m
    input_series:
      - {series: 'supplyroute_store_up{instance="a"}', values: 0x20}
      - {series: 'supplyroute_store_up{instance="b"}', values: 1x9 0x10}
    alert_rule_test:
      - eval_time: 9m
        alertname: SupplyrouteStoreDown
      - eval_time: 13m
        alertname: SupplyrouteStoreDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No API replica reaches Redis.}
  - name: the workers die with jobs waiting
    interval: 1m
    input_series:
      - {series: 'supplyroute_workers', values: 2x9 0x10}
      - {series: 'supplyroute_jobs_running', values: 4x9 0x10}
      - {series: 'supplyroute_queue_depth', values: 3x20}
    alert_rule_test:
      - eval_time: 12m
        alertname: SupplyrouteNoWorkers
      - eval_time: 12m
        alertname: SupplyrouteQueueStalled
      - eval_time: 16m
        alertname: SupplyrouteNoWorkers
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No worker is alive.}
      - eval_time: 16m
        alertname: SupplyrouteQueueStalled
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Jobs are waiting and none is running.}
  - name: two replicas do not double the queue
    interval: 1m
    input_series:
      - {series: 'supplyroute_queue_depth{instance="a"}', values: 15x69 30x70}
      - {series: 'supplyroute_queue_depth{instance="b"}', values: 15x69 30x70}
    alert_rule_test:
      - eval_time: 69m
        alertname: SupplyrouteQueueBacklog
      - eval_time: 135m
        alertname: SupplyrouteQueueBacklog
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Over 20 jobs have been waiting for an hour.}
  - name: Redis fills
    interval: 1m
    input_series:
      - {series: 'supplyroute_store_used_bytes', values: 60+1x40}
      - {series: 'supplyroute_store_limit_bytes', values: 100x40}
    alert_rule_test:
      - eval_time: 25m
        alertname: SupplyrouteStoreFilling
      - eval_time: 35m
        alertname: SupplyrouteStoreFilling
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Redis is near the size at which new work is refused.}
  - name: a job fails
    interval: 1m
    input_series:
      - {series: 'supplyroute_jobs_ended_total{kind="routing", state="failed", instance="a"}', values: 0x9 1x50}
      - {series: 'supplyroute_jobs_ended_total{kind="routing", state="failed", instance="b"}', values: 0x9 1x50}
    alert_rule_test:
      - eval_time: 9m
        alertname: SupplyrouteJobsFailing
      - eval_time: 15m
        alertname: SupplyrouteJobsFailing
        exp_alerts:
          - exp_labels: {severity: warning, kind: routing}
            exp_annotations: {summary: routing jobs have failed.}
      - eval_time: 50m
        alertname: SupplyrouteJobsFailing
  - name: jobs fail and are retried while the replica is replaced
    interval: 1m
    input_series:
      - {series: 'supplyroute_jobs_ended_total{kind="routing", state="failed", instance="old"}', values: 4x40 stale}
      - {series: 'supplyroute_jobs_ended_total{kind="routing", state="failed", instance="new"}', values: _x42 5x50}
      - {series: 'supplyroute_retries_total{kind="routing", reason="worker_lost", instance="old"}', values: 9x40 stale}
      - {series: 'supplyroute_retries_total{kind="routing", reason="worker_lost", instance="new"}', values: _x42 15x50}
    alert_rule_test:
      - eval_time: 39m
        alertname: SupplyrouteJobsFailing
      - eval_time: 45m
        alertname: SupplyrouteJobsFailing
        exp_alerts:
          - exp_labels: {severity: warning, kind: routing}
            exp_annotations: {summary: routing jobs have failed.}
      - eval_time: 45m
        alertname: SupplyrouteJobsRetried
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Workers or solvers keep dying.}
      - eval_time: 80m
        alertname: SupplyrouteJobsFailing
  - name: three retries and a rollout are no alarm, but eight are
    interval: 1m
    input_series:
      - {series: 'supplyroute_retries_total{kind="routing", reason="worker_lost", instance="a"}', values: 0x30 3x9 8x10}
      - {series: 'supplyroute_retries_total{kind="routing", reason="worker_lost", instance="b"}', values: 0x30 3x9 8x10}
      - {series: 'supplyroute_retries_total{kind="routing", reason="handed_back"}', values: 0+1x50}
    alert_rule_test:
      - eval_time: 38m
        alertname: SupplyrouteJobsRetried
      - eval_time: 45m
        alertname: SupplyrouteJobsRetried
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Workers or solvers keep dying.}
  - name: gaps widen
    interval: 1m
    input_series:
      - {series: 'supplyroute_solve_gap_ratio_count{kind="routing", solver="highs", instance="a"}', values: 0+1x90}
      - {series: 'supplyroute_solve_gap_ratio_count{kind="routing", solver="highs", instance="b"}', values: 0+1x90}
      - {series: 'supplyroute_solve_gap_ratio_bucket{kind="routing", solver="highs", le="0.1", instance="a"}', values: 0+1x30 30x60}
      - {series: 'supplyroute_solve_gap_ratio_bucket{kind="routing", solver="highs", le="0.1", instance="b"}', values: 0+1x30 30x60}
    alert_rule_test:
      - eval_time: 40m
        alertname: SupplyrouteWideGaps
      - eval_time: 90m
        alertname: SupplyrouteWideGaps
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Most routing plans are proved to no better than 10%.}
  - name: one endpoint takes no webhooks
    interval: 1m
    input_series:
      - {series: 'supplyroute_webhook_oldest_seconds{endpoint="erp", instance="a"}', values: 0+60x40}
      - {series: 'supplyroute_webhook_oldest_seconds{endpoint="erp", instance="b"}', values: 0+60x40}
      - {series: 'supplyroute_webhook_oldest_seconds{endpoint="busy", instance="a"}', values: 20x40}
    alert_rule_test:
      - eval_time: 25m
        alertname: SupplyrouteWebhooksStuck
      - eval_time: 35m
        alertname: SupplyrouteWebhooksStuck
        exp_alerts:
          - exp_labels: {severity: warning, endpoint: erp}
            exp_annotations: {summary: An event for erp has waited for half an hour.}
  - name: requests are turned away
    interval: 1m
    input_series:
      - {series: 'supplyroute_http_request_seconds_count{route="/v1/routing", status="202"}', values: 0+100x30}
      - {series: 'supplyroute_http_request_seconds_count{route="/v1/routing", status="429"}', values: 0+1x10 30+20x20}
    alert_rule_test:
      - eval_time: 10m
        alertname: SupplyrouteApiErrors
      - eval_time: 25m
        alertname: SupplyrouteApiErrors
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Over 5% of requests fail or are turned away.}
