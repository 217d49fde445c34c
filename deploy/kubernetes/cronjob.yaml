# Checks a site's links each night. The job fails when a link is broken, and its log lists them.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: dragline
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 5Gi }
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: dragline-check
spec:
  schedule: "30 2 * * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 3600
  jobTemplate:
    spec:
      # Broken links are a result, which a second try would only repeat.
      backoffLimit: 0
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            fsGroup: 1000
            seccompProfile: { type: RuntimeDefault }
          containers:
            - name: dragline
              image: dragline # Push the image to your registry, and name it here.
              args: [check, "https://example.com/", --max-duration, 2h, --format, jsonl, --log-format, json]
              resources:
                requests: { cpu: 250m, memory: 256Mi }
                limits: { memory: 1Gi }
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
              volumeMounts:
                - { name: data, mountPath: /data }
                - { name: tmp, mountPath: /tmp }
          volumes:
            - { name: data, persistentVolumeClaim: { claimName: dragline } }
            - { name: tmp, emptyDir: {} }
