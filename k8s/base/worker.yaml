apiVersion: apps/v1
kind: Deployment
metadata:
  name: supplyroute-worker
spec:
  selector:
    matchLabels: {app: supplyroute-worker}
  template:
    metadata:
      labels: {app: supplyroute-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # On SIGTERM a job is handed back, not finished. That needs one write, which times out in 5 s.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: supplyroute
          args: [worker, --workers, "2", --alive-file, /tmp/alive]
          envFrom:
            - configMapRef: {name: supplyroute-settings}
          env:
            - name: SUPPLYROUTE_WEBHOOKS
              valueFrom:
                secretKeyRef: {name: supplyroute, key: webhooks, optional: true}
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: supplyroute, key: redis-password}
            - {name: SUPPLYROUTE_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@supplyroute-redis:6379/0"}
          livenessProbe:
            exec: {command: [sh, -c, "find /tmp/alive -mmin -1 | grep -q ."]}
            initialDelaySeconds: 30
            periodSeconds: 30
            timeoutSeconds: 5
          resources:
            # A core for each solve, and room for both at SUPPLYROUTE_MAX_SOLVE_BYTES.
            requests: {cpu: "2", memory: 1536Mi}
            limits: {memory: 5Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: supplyroute-worker
spec:
  maxUnavailable: 50%
  selector:
    matchLabels: {app: supplyroute-worker}
---
# Needs prometheus-adapter, with the rules in monitoring/adapter-values.yaml. Without it there is one pod.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: supplyroute-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: supplyroute-worker}
  minReplicas: 1
  maxReplicas: 10
  metrics:
    - type: External
      external:
        metric: {name: supplyroute_queue_depth}
        target: {type: AverageValue, averageValue: "10"}
    - type: External  # keeps pods that are still solving once the queue is empty
      external:
        metric: {name: supplyroute_jobs_running}
        target: {type: AverageValue, averageValue: "2"}
  behavior:
    scaleDown: {stabilizationWindowSeconds: 600}
