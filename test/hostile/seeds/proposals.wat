;; What fuse and optimize carry through, and transcode refuses.
(module
  (import "env" "base" (global $base i32))
  (import "env" "memory" (memory 1))
  (import "env" "table" (table 1 funcref))
  (tag $fault (export "fault") (param i32))
  (global $lanes v128 (v128.const i32x4 1 2 3 4))
  (data (i32.add (global.get $base) (i32.const 4)) "moved")
  (func (export "vector") (param i32) (result i32)
    (v128.store32_lane 1 (local.get 0) (i8x16.shuffle 0 1 2 3 4 5 6 7 24 25 26 27 28 29 30 31
      (global.get $lanes) (v128.load (local.get 0))))
    (i32x4.extract_lane 2 (global.get $lanes)))
  (func (export "catch") (result i32)
    (block (result i32) (try_table (catch $fault 0) (throw $fault (i32.const 3))) (i32.const 0))))
