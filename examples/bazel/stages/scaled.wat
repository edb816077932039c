(module
  (import "env" "gain" (func $gain (result i32)))
  (func (export "scale") (param i32) (result i32)
    (i32.mul (local.get 0) (call $gain))))
