; `separate_storage` inside a loop speaks of that iteration's pointers. The two change places, so each iteration reads
; what the one before it wrote.
; RUN: %opt -passes=octalias -S %s | FileCheck %s
; CHECK-NOT: parallel_accesses

define void @swap(ptr %a, ptr %b, ptr noalias %w, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %odd = trunc i64 %i to i1
  %from = select i1 %odd, ptr %a, ptr %b
  %to = select i1 %odd, ptr %b, ptr %a
  call void @llvm.assume(i1 true) [ "separate_storage"(ptr %from, ptr %to) ]
  %next = add nuw nsw i64 %i, 1
  %read = getelementptr inbounds i32, ptr %from, i64 %i
  %x = load i32, ptr %read
  %written = getelementptr inbounds i32, ptr %to, i64 %next
  store i32 %x, ptr %written
  %low = getelementptr inbounds i32, ptr %w, i64 %i
  %high = getelementptr inbounds i32, ptr %low, i64 %n
  %y = load i32, ptr %high
  store i32 %y, ptr %low
  %more = icmp slt i64 %next, %n
  br i1 %more, label %loop, label %exit
exit:
  ret void
}
