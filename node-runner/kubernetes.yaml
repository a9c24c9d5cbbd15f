# One run on the pods of an indexed Job (Kubernetes 1.26 or later). Change the lines marked EDIT.
#
#   kubectl create secret generic larmor --from-literal NATS_TOKEN=$(openssl rand -hex 24)
#   kubectl apply -f kubernetes.yaml
#
# Every entry of that secret becomes a variable, so AWS keys can go there too.

# The pods find rank 0 as JOB-0.JOB, so the Service, the Job and the subdomain share one name.
apiVersion: v1
kind: Service
metadata:
  name: larmor
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    job-name: larmor
---
apiVersion: batch/v1
kind: Job
metadata:
  name: larmor
spec:
  completionMode: Indexed
  completions: 4 # EDIT, along with parallelism and --nodes
  parallelism: 4
  # When rank 0 fails, every pod fails: this allows three such rounds.
  backoffLimit: 12
  podFailurePolicy:
    rules:
      # Bad input: another try cannot help.
      - action: FailJob
        onExitCodes: { containerName: larmor, operator: In, values: [2] }
      # Stopped on a checkpoint, or evicted: start again and resume.
      - action: Ignore
        onExitCodes: { containerName: larmor, operator: In, values: [3] }
      - action: Ignore
        onPodConditions: [{ type: DisruptionTarget, status: "True" }]
  template:
    spec:
      subdomain: larmor
      restartPolicy: Never
      terminationGracePeriodSeconds: 300 # the time for a last checkpoint
      serviceAccountName: default # EDIT, if a role gives access to the bucket
      containers:
        - name: larmor
          image: registry.example.org/larmor # EDIT
          args:
            - run
            - orszag-tang # EDIT: a shipped case, or a file from a mounted ConfigMap
            - --out=s3://my-bucket/vortex # EDIT
            - --batch
            - --nodes=4
            - --resume
          envFrom:
            - secretRef: { name: larmor }
          resources:
            # A pod uses as many threads as its limit has cores.
            limits: { cpu: 8, memory: 16Gi } # EDIT
