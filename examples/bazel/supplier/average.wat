(module
  (func (export "average") (param f32 f32) (result f32)
    (f32.div (f32.add (local.get 0) (local.get 1)) (f32.const 2))))
