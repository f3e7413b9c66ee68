apiVersion: apps/v1
kind: Deployment
metadata:
  name: supplyroute-api
spec:
  replicas: 2
  selector:
    matchLabels: {app: supplyroute-api}
  template:
    metadata:
      labels: {app: supplyroute-api}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8000"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: supplyroute-api}
      containers:
        - name: api
          image: supplyroute
          args: [api, --host, 0.0.0.0, --port, "8000"]
          ports:
            - {name: http, containerPort: 8000}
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
            - {name: SUPPLYROUTE_API_KEYS_FILE, value: /run/keys/api-keys}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 6
          lifecycle:
            preStop:  # keep answering until the Service has stopped sending
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: keys, mountPath: /run/keys, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: keys
          secret:
            secretName: supplyroute
            items: [{key: api-keys, path: api-keys}]
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: supplyroute-api
spec:
  selector: {app: supplyroute-api}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: supplyroute-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: supplyroute-api}
