; Flags, promises and intrinsics. Each check that goes has a near miss that stays.
; RUN: %opt -passes=octalias -S %s | FileCheck %s --implicit-check-not='call void @fail'

declare void @fail() noreturn
declare void @may_stop()

; CHECK-LABEL: @range_attribute(
define void @range_attribute(i32 range(i32 -3, 10) %x) {
  %y = add i32 %x, 3
  %bad = icmp ugt i32 %y, 12
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @range_attribute_one_more(
; CHECK: call void @fail
define void @range_attribute_one_more(i32 range(i32 -3, 11) %x) {
  %y = add i32 %x, 3
  %bad = icmp ugt i32 %y, 12
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; Outside its range the parameter is poison, and freezing that gives any number.
; CHECK-LABEL: @frozen_poison(
; CHECK: call void @fail
define void @frozen_poison(i32 range(i32 0, 10) %x) {
  %y = freeze i32 %x
  %bad = icmp ugt i32 %y, 9
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @frozen_noundef(
define void @frozen_noundef(i32 noundef range(i32 0, 10) %x) {
  %y = freeze i32 %x
  %bad = icmp ugt i32 %y, 9
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; The sum is poison, and unused, on the path where it overflows.
; CHECK-LABEL: @poison_is_not_a_fact(
; CHECK: call void @fail
define i32 @poison_is_not_a_fact(i32 %a) {
  %next = add nsw i32 %a, 1
  %last = icmp eq i32 %a, 2147483647
  br i1 %last, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret i32 %next
}

; CHECK-LABEL: @disjoint_or(
define void @disjoint_or(i32 %a, i32 %b) {
  %sum = or disjoint i32 %a, %b
  %back = sub i32 %sum, %b
  %bad = icmp ne i32 %back, %a
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @plain_or(
; CHECK: call void @fail
define void @plain_or(i32 %a, i32 %b) {
  %sum = or i32 %a, %b
  %back = sub i32 %sum, %b
  %bad = icmp ne i32 %back, %a
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @assumed(
define void @assumed(i32 %i, i32 %n) {
  %below = icmp ult i32 %i, %n
  call void @llvm.assume(i1 %below)
  %next = call { i32, i1 } @llvm.uadd.with.overflow.i32(i32 %i, i32 1)
  %bad = extractvalue { i32, i1 } %next, 1
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @assumed_in_the_other_reading(
; CHECK: call void @fail
define void @assumed_in_the_other_reading(i32 %i, i32 %n) {
  %below = icmp ult i32 %i, %n
  call void @llvm.assume(i1 %below)
  %next = call { i32, i1 } @llvm.sadd.with.overflow.i32(i32 %i, i32 1)
  %bad = extractvalue { i32, i1 } %next, 1
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; An assumption says nothing before a call that may not return.
; CHECK-LABEL: @assumed_too_late(
; CHECK: store i1 %small
; CHECK: call void @fail
define void @assumed_too_late(i32 %i, ptr %out, i1 %bad) {
  %small = icmp ult i32 %i, 20
  store i1 %small, ptr %out
  call void @may_stop()
  %smaller = icmp ult i32 %i, 10
  call void @llvm.assume(i1 %smaller)
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @intrinsics(
define void @intrinsics(i32 %x, i32 %y) {
  %size = call i32 @llvm.abs.i32(i32 %x, i1 true)
  %clamped = call i32 @llvm.smin.i32(i32 %size, i32 100)
  %zeros = call i32 @llvm.ctlz.i32(i32 %y, i1 true)
  %order = call i32 @llvm.ucmp.i32.i32(i32 %x, i32 %y)
  %less = call i32 @llvm.usub.sat.i32(i32 %clamped, i32 %y)
  %partial = add i32 %less, %zeros
  %sum = add i32 %partial, %order
  %likely = call i32 @llvm.expect.i32(i32 %sum, i32 0)
  %bad = icmp sgt i32 %likely, 132
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @absolute_value_of_the_least(
; CHECK: call void @fail
define void @absolute_value_of_the_least(i32 %x) {
  %size = call i32 @llvm.abs.i32(i32 %x, i1 false)
  %bad = icmp slt i32 %size, 0
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @leading_zeros_of_zero(
; CHECK: call void @fail
define void @leading_zeros_of_zero(i32 %x) {
  %zeros = call i32 @llvm.ctlz.i32(i32 %x, i1 false)
  %bad = icmp ugt i32 %zeros, 31
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @pointer_order(
define void @pointer_order(ptr %p, i32 range(i32 0, 1000) %i) {
  %q = getelementptr inbounds { i32, [3 x i32] }, ptr %p, i32 %i, i32 1, i32 2
  %bad = icmp ule ptr %q, %p
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @pointer_may_wrap(
; CHECK: call void @fail
define void @pointer_may_wrap(ptr %p, i32 range(i32 0, 1000) %i) {
  %q = getelementptr { i32, [3 x i32] }, ptr %p, i32 %i, i32 1, i32 2
  %bad = icmp ule ptr %q, %p
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @high_product(
define void @high_product(i64 %hash, i64 range(i64 1, 0) %length) {
  %a = zext i64 %hash to i128
  %b = zext i64 %length to i128
  %product = mul nuw i128 %a, %b
  %high = lshr i128 %product, 64
  %index = trunc i128 %high to i64
  %bad = icmp uge i64 %index, %length
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @high_product_of_zero(
; CHECK: call void @fail
define void @high_product_of_zero(i64 %hash, i64 %length) {
  %a = zext i64 %hash to i128
  %b = zext i64 %length to i128
  %product = mul nuw i128 %a, %b
  %high = lshr i128 %product, 64
  %index = trunc i128 %high to i64
  %bad = icmp uge i64 %index, %length
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @wide_integer(
; CHECK: call void @fail
define void @wide_integer(i64 %x) {
  %wide = zext i64 %x to i128
  %next = add i128 %wide, 1
  %bad = icmp eq i128 %next, 18446744073709551616
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}
