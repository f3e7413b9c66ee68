# Gurobi's default ports. Keep the one that your gurobi.lic uses, and add the server's address under `to`.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: supplyroute-to-licence-server
spec:
  podSelector:
    matchLabels: {app: supplyroute-worker}
  policyTypes: [Egress]
  egress:
    - ports:
        - {port: 443}  # a web licence
        - {port: 41954}  # a token server
        - {port: 61000}  # a Compute Server
        - {port: 61080}  # its Cluster Manager
