; An assumption in an arm that never runs says nothing of the load in the other arm.
; RUN: %opt -passes=octalias -S %s | FileCheck %s
; CHECK: call void @exit(i32 7)

define i32 @f(ptr %a, i64 %i, i1 %mode, i1 %c, i32 %v) {
entry:
  br i1 %mode, label %main, label %other
other:
  %pos = icmp sgt i64 %i, 0
  call void @llvm.assume(i1 %pos)
  %sm = icmp slt i64 %i, 100
  call void @llvm.assume(i1 %sm)
  %q = getelementptr inbounds i32, ptr %a, i64 %i
  %x = load i32, ptr %q
  ret i32 %x
main:
  %p = getelementptr inbounds i32, ptr %a, i64 %i
  store i32 1, ptr %p
  br i1 %c, label %l, label %r
l:
  store i32 %v, ptr %a
  br label %j
r:
  store i32 2, ptr %p
  br label %j
j:
  %y = load i32, ptr %p
  %bad = icmp sgt i32 %y, 2
  br i1 %bad, label %fail, label %ok
fail:
  call void @exit(i32 7)
  unreachable
ok:
  ret i32 0
}
declare void @exit(i32) noreturn
define i32 @main() {
  %a = alloca [4 x i32]
  %r = call i32 @f(ptr %a, i64 0, i1 true, i1 true, i32 99)
  ret i32 %r
}
