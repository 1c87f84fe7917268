; A result is bounded by an argument only if the parameter cannot be poison.
; RUN: %opt -passes=octalias -S %s | FileCheck %s

declare void @llvm.trap()

define i32 @unused(i32 range(i32 100, 200) %n, i32 noundef %x) {
  %low = and i32 %x, 63
  ret i32 %low
}

define i32 @least(i32 %n, i32 noundef %x) {
  %low = call i32 @llvm.umin.i32(i32 %n, i32 %x)
  ret i32 %low
}

; CHECK-LABEL: @outside_its_range(
; CHECK: @llvm.trap
define void @outside_its_range(i32 noundef %n, i32 noundef %x) {
  %result = call i32 @unused(i32 %n, i32 %x)
  %fits = icmp ule i32 %result, %n
  br i1 %fits, label %done, label %fail
fail:
  call void @llvm.trap()
  unreachable
done:
  ret void
}

; CHECK-LABEL: @bounded(
; CHECK-NOT: @llvm.trap
; CHECK: {{^}}}
define void @bounded(i32 noundef %n, i32 noundef %x) {
  %result = call i32 @least(i32 %n, i32 %x)
  %fits = icmp ule i32 %result, %n
  br i1 %fits, label %done, label %fail
fail:
  call void @llvm.trap()
  unreachable
done:
  ret void
}
