%YAML 1.2
---
image_width: 640
image_height: 480
fisheye_model: 0
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 700., 0., 319.5, 0., 700., 239.5, 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -0.02, 0.0040000000000000001, 0., 0., 0. ]
avg_reprojection_error: 0.20000000000000001
