rule_files: [prometheus-alerts.yml]
evaluation_interval: 5s
tests:
  - name: a healthy rig that is not recording raises nothing
    interval: 5s
    input_series:
      - {series: 'up{job="neurostream"}', values: 1x30}
      - {series: neurostream_healthy, values: 1x30}
      - {series: neurostream_recording, values: 0x30}
      - {series: process_start_time_seconds, values: 100x20 200x10}
      - {series: neurostream_disk_left_seconds, values: NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN}
      - {series: 'neurostream_fault{kind="source_silent"}', values: 0x30}
      - {series: neurostream_gaps_total, values: 3x30}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 2m, exp_samples: []}

  - name: each kind of trouble raises its alert
    interval: 5s
    input_series:
      - {series: 'up{job="neurostream"}', values: 0x30}
      - {series: neurostream_healthy, values: 0x30}
      - {series: neurostream_recording, values: 1x20 0x10}
      - {series: process_start_time_seconds, values: 100x20 200x10}
      - {series: neurostream_disk_left_seconds, values: 300x30}
      - {series: 'neurostream_fault{kind="source_silent"}', values: 1x30}
      - {series: 'neurostream_fault{kind="recording_failed"}', values: 1x30}
      - {series: 'neurostream_fault{kind="disk_low"}', values: 1x30}
      - {series: neurostream_recorder_queue_ratio, values: 0.5x30}
      - {series: neurostream_gaps_total, values: 0x20 1x10}
      - {series: neurostream_denoiser_skipped_frames_total, values: 0+100x30}
      - {series: 'neurostream_client_dropped_total{unit="spikes"}', values: 0+1x30}
      - {series: 'neurostream_processing_delay_seconds_bucket{le="0.01"}', values: 0+90x30}
      - {series: 'neurostream_processing_delay_seconds_bucket{le="0.05"}', values: 0+100x30}
      - {series: 'neurostream_processing_delay_seconds_bucket{le="+Inf"}', values: 0+100x30}
    promql_expr_test:
      - expr: count(count by (alertname) (ALERTS{alertstate="firing"}))
        eval_time: 2m
        exp_samples: [{labels: "{}", value: 12}]
