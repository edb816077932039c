;; A resource that passes between components, with types of modules and components, aliases and a host import.
(component $outer
  (type $unit (enum "volt" "amp"))
  (import "wasi:random/random@0.2.0" (instance $random (export "get-random-u64" (func (result u64)))))
  (core module $state
    (global $total (mut i32) (i32.const 0))
    (func (export "destroy") (param i32) (global.set $total (local.get 0)))
    (func (export "peek") (param i32) (result i32) (i32.add (local.get 0) (global.get $total))))
  (component $definer
    (import "state" (core module $state
      (export "destroy" (func (param i32))) (export "peek" (func (param i32) (result i32)))))
    (core instance $core (instantiate $state))
    (type $inner (resource (rep i32) (dtor (core func $core "destroy"))))
    (export $file "file" (type $inner))
    (core func $new (canon resource.new $inner))
    (func (export "[constructor]file") (param "n" s32) (result (own $file)) (canon lift (core func $new)))
    (func (export "[method]file.peek") (param "self" (borrow $file)) (result s32) (canon lift (core func $core "peek"))))
  (component $user
    (alias outer $outer $unit (type $unit))
    (import "random" (func $random (result u64)))
    (import "files" (instance $files
      (export "file" (type $file (sub resource)))
      (export "[constructor]file" (func (param "n" s32) (result (own $file))))
      (export "[method]file.peek" (func (param "self" (borrow $file)) (result s32)))))
    (type (component (import "f" (func)) (export "i" (instance (export "t" (type (sub resource)))))))
    (alias export $files "file" (type $file))
    (core func $random (canon lower (func $random)))
    (core func $open (canon lower (func $files "[constructor]file")))
    (core func $peek (canon lower (func $files "[method]file.peek")))
    (core func $drop (canon resource.drop $file))
    (core module $code
      (import "" "random" (func $random (result i64)))
      (import "" "open" (func $open (param i32) (result i32)))
      (import "" "peek" (func $peek (param i32) (result i32)))
      (import "" "drop" (func $drop (param i32)))
      (func (export "run") (result i32) (local i32)
        (call $peek (local.tee 0 (call $open (i32.wrap_i64 (call $random)))))
        (call $drop (local.get 0))))
    (core instance $core (instantiate $code (with "" (instance
      (export "random" (func $random)) (export "open" (func $open))
      (export "peek" (func $peek)) (export "drop" (func $drop))))))
    (func (export "run") (result s32) (canon lift (core func $core "run"))))
  (instance $definer (instantiate $definer (with "state" (core module $state))))
  (instance $user (instantiate $user (with "files" (instance $definer)) (with "random" (func $random "get-random-u64"))))
  (export "run" (func $user "run")))
