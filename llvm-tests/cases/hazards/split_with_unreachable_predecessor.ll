; A copy of %z must lose its entry for %dead, which does not lead to the copy.
; RUN: %opt -passes=octalias,verify -S %s | FileCheck %s
; CHECK: "octalias.piece"

target triple = "x86_64-unknown-linux-gnu"
define void @f(ptr %a, i64 %m, i64 %n) {
entry:
  br label %loop
dead:
  br label %latch
loop:
  %i = phi i64 [ 0, %entry ], [ %i1, %latch ]
  %j = sub nsw i64 %m, %i
  %from = getelementptr inbounds i32, ptr %a, i64 %j
  %x = load i32, ptr %from
  %small = icmp slt i32 %x, 9
  br i1 %small, label %scale, label %latch
scale:
  %y = sdiv i32 100, %x
  br label %latch
latch:
  %z = phi i32 [ %x, %loop ], [ %y, %scale ], [ 0, %dead ]
  %to = getelementptr inbounds i32, ptr %a, i64 %i
  store i32 %z, ptr %to
  %i1 = add nuw nsw i64 %i, 1
  %more = icmp slt i64 %i1, %n
  br i1 %more, label %loop, label %exit
exit:
  ret void
}
