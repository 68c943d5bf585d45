# Replicas of the whole of Rowhouse, over S3 and a MySQL-compatible server. Set the image and the variables, and make the
# secrets "rowhouse" and "rowhouse-tls", as docs/production.md says.
apiVersion: v1
kind: ConfigMap
metadata:
  name: rowhouse
data:
  ROWHOUSE_BASE_URL: https://data.example.com
  ROWHOUSE_DB_HOST: mysql
  ROWHOUSE_S3_BUCKET: rowhouse
  ROWHOUSE_S3_REGION: us-east-1
  ROWHOUSE_TLS_CERTIFICATE: /tls/tls.crt
  ROWHOUSE_TLS_KEY: /tls/tls.key
  ROWHOUSE_METRICS_ADDRESS: 0.0.0.0
  ROWHOUSE_METRICS_PORT: "7770"
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: rowhouse
spec:
  replicas: 2
  selector:
    matchLabels: { app: rowhouse }
  template:
    metadata:
      labels: { app: rowhouse }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "7770" }
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      securityContext:
        { runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: rowhouse
          image: rowhouse:local
          args: [start, --dir, /instance, --only, "web,api,remote,jobs"]
          envFrom:
            - configMapRef: { name: rowhouse }
          ports:
            - { name: https, containerPort: 8000 }
            - { name: metrics, containerPort: 7770 }
          startupProbe:
            httpGet: { path: /healthz, port: https, scheme: HTTPS }
            periodSeconds: 3
            failureThreshold: 60
          readinessProbe:
            httpGet: { path: /readyz, port: https, scheme: HTTPS }
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: https, scheme: HTTPS }
            timeoutSeconds: 10
          lifecycle:
            # Lets the service stop sending here first.
            preStop:
              exec: { command: [sleep, "5"] }
          resources:
            requests: { cpu: 500m, memory: 1Gi }
            limits: { memory: 4Gi }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: secrets, mountPath: /instance/.secrets, readOnly: true }
            - { name: tls, mountPath: /tls, readOnly: true }
            - { name: cache, mountPath: /instance/data }
      volumes:
        - { name: secrets, secret: { secretName: rowhouse } }
        - { name: tls, secret: { secretName: rowhouse-tls } }
        - { name: cache, emptyDir: {} }
---
# A TCP balancer, since one port carries both HTTP and gRPC.
apiVersion: v1
kind: Service
metadata:
  name: rowhouse
spec:
  type: LoadBalancer
  # Keeps clients' addresses, by which sign-ins are limited.
  externalTrafficPolicy: Local
  selector: { app: rowhouse }
  ports:
    - { name: https, port: 443, targetPort: https }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: rowhouse
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: rowhouse }
