; `or disjoint` and `add nuw nsw` share a small value. The one ahead of the loop is poison and never used, so a split
; must not compute with it. The check fails at i = 38.
; RUN: %opt -passes=octalias %s -o %t.bc && { lli %t.bc || echo "status $?"; } | FileCheck %s
; CHECK: status 38

target datalayout = "e-m:e-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-pc-linux-gnu"
declare void @exit(i32) noreturn
@a = global [256 x i64] zeroinitializer
define void @f(i64 %x, i64 %y, i64 %n, i64 %len, i1 %apart) {
entry:
  %bits = or disjoint i64 %x, %y
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%next, %ok]
  %from = add nuw nsw i64 %x, %y
  %at = add i64 %from, %i
  %in = icmp ult i64 %at, %len
  br i1 %in, label %ok, label %fail
ok:
  %v = select i1 %apart, i64 %bits, i64 1
  %p = getelementptr inbounds i64, ptr @a, i64 %at
  store i64 %v, ptr %p
  %next = add nuw i64 %i, 1
  %more = icmp ult i64 %next, %n
  br i1 %more, label %loop, label %done
fail:
  %code = trunc i64 %i to i32
  call void @exit(i32 %code)
  unreachable
done:
  ret void
}
define i32 @main() {
  call void @f(i64 31, i64 31, i64 60, i64 100, i1 false)
  ret i32 0
}
