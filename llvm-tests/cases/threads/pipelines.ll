; A loop is threaded once, not under a call graph, and not at all after a panic.
; RUN: %opt -passes='octalias<threads>,octalias<threads>,verify' -S %s | FileCheck %s
; RUN: %opt -passes='cgscc(function(octalias<threads>))' -pass-remarks-missed=octalias -disable-output %s 2>&1 | grep cgscc
; RUN: cp %s t.ll
; RUN: bash %S/../pipeline/inputs/panic-at-each-step.sh t.ll 'octalias<threads>' 7 %opt

target triple = "x86_64-unknown-linux-gnu"

; CHECK: define i64 @fill(ptr %a, i64 %n) #[[PARENT:[0-9]+]]
; CHECK-COUNT-1: call i64 @octalias.share(
; CHECK-NOT: call i64 @octalias.share(
; CHECK: define internal void @fill.piece({{.*}}ptr noalias %a
; CHECK: [[SUM:%.*]] = phi i64 [ 0, {{.*}} ], [ %sum.next,
; CHECK: %sum.next = add i64
; CHECK-NOT: call i64 @octalias.share(
; CHECK: attributes #[[PARENT]] = { nounwind }
define i64 @fill(ptr captures(none) %a, i64 %n) #0 {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %sum = phi i64 [ 7, %entry ], [ %sum.next, %loop ]
  %at = getelementptr inbounds i64, ptr %a, i64 %i
  %old = load i64, ptr %at
  store i64 %i, ptr %at
  %sum.next = add nsw i64 %sum, %old
  %next = add nuw nsw i64 %i, 1
  %more = icmp slt i64 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret i64 %sum.next
}

attributes #0 = { nosync nounwind memory(argmem: readwrite) }
