; The branch that ends %inner is also the back edge of %outer, so a property on it is one of both loops.
; RUN: %opt -passes='function(octalias),default<O3>' %s | lli | FileCheck %s
; CHECK: {{^}}256

target triple = "x86_64-unknown-linux-gnu"
@a = global [600 x i32] zeroinitializer
@fmt = constant [4 x i8] c"%d\0A\00"
declare i32 @printf(ptr, ...)
define void @f(ptr %a, i64 %d, i64 %n) noinline "target-cpu"="x86-64-v3" {
entry:
  %ok = icmp sgt i64 %d, 1
  %ok2 = icmp slt i64 %d, 1000
  %both = and i1 %ok, %ok2
  br i1 %both, label %outer, label %exit
outer:
  %i = phi i64 [ 0, %entry ], [ %i1, %inner ]
  %i1 = add nuw nsw i64 %i, 2
  %more = icmp slt i64 %i, %n
  br i1 %more, label %inner, label %exit
inner:
  %j = phi i64 [ 0, %outer ], [ %j1, %inner ]
  %k = add nuw nsw i64 %i, %j
  %from = getelementptr inbounds i32, ptr %a, i64 %k
  %x = load i32, ptr %from
  %y = add i32 %x, 1
  %to = getelementptr inbounds i32, ptr %from, i64 %d
  store i32 %y, ptr %to
  %j1 = add nuw nsw i64 %j, 1
  %again = icmp ult i64 %j1, 2
  br i1 %again, label %inner, label %outer
exit:
  ret void
}
@two = global i64 2
define i32 @main() {
  %d = load volatile i64, ptr @two
  call void @f(ptr @a, i64 %d, i64 512)
  %r = load i32, ptr getelementptr (i32, ptr @a, i64 512)
  call i32 (ptr, ...) @printf(ptr @fmt, i32 %r)
  ret i32 0
}
