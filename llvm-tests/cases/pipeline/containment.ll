; A panic costs one warning and that function's optimisation, and `optnone` and `limit` are respected.
; RUN: %opt -passes=octalias -S %s 2> %t.errors | FileCheck %s --check-prefixes=CHECK,ALL
; RUN: FileCheck %s --check-prefix=WARNING < %t.errors
; RUN: %clang -O2 -Werror -Wno-override-module -c %s 2>&1 | FileCheck %s --check-prefix=WARNING
; RUN: %opt -passes='octalias<limit=1>' -S %s 2> %t.errors | FileCheck %s --check-prefixes=CHECK,ONE

; WARNING: octalias: warning: skipped `panics` after an internal error: injected panic
; WARNING-NOT: warning

declare void @fail() noreturn

; CHECK-LABEL: @panics(
; CHECK: call void @fail
define void @panics(i8 %x, i1 %open) "octalias-inject-panic" {
  %half = lshr i8 %x, 1
  %negative = icmp slt i8 %half, 0
  %bad = or i1 %negative, %open
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @left_alone(
; CHECK: call void @fail
define void @left_alone() noinline optnone {
  br i1 false, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @first(
; CHECK-NEXT: {{^pass:|ret void}}
define void @first(i8 %x) {
  %half = lshr i8 %x, 1
  %bad = icmp slt i8 %half, 0
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @second(
; ALL-NOT: call void @fail
; ONE: call void @fail
define void @second(i8 %x) {
  %half = lshr i8 %x, 1
  %bad = icmp slt i8 %half, 0
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}
