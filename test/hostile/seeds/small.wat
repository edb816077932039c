(module
  (memory 1)
  (global $count (mut i32) (i32.const 7))
  (data (i32.const 8) "abc")
  (func $twice (param i64) (result i64) (i64.mul (local.get 0) (i64.const 2)))
  (func (export "_start") (local i32)
    (loop
      (i64.store offset=4 (local.get 0) (call $twice (i64.load32_u (global.get $count))))
      (br_if 0 (i32.ne (local.tee 0 (i32.add (local.get 0) (i32.const 8))) (i32.const 64))))))
