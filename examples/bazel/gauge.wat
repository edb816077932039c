;; Looks a reading up in a table, and scales it.
(component
  (core module $gauge
    (memory 1)
    (global $__stack_pointer (mut i32) (i32.const 32768))
    (data (i32.const 32768) "\00\03\07\15")
    (func (export "level") (param $reading i32) (result i32)
      (i32.mul (i32.load8_u offset=32768 (local.get $reading)) (i32.const 2))))
  (core instance $instance (instantiate $gauge))
  (func (export "level") (param "reading" u32) (result u32)
    (canon lift (core func $instance "level"))))
