; An overflow under `nsw` is poison, and harmless while unused. %far is used only if %wanted, so the bounds of the
; pieces, which are computed either way, must read it through a freeze; and they promise nothing themselves.
; RUN: %opt -mtriple=x86_64 -mattr=+avx2 -passes=octalias -S %s | FileCheck %s

; CHECK: freeze i{{32 %m|32 %far|64 %wide}}
; CHECK: .piece
define void @maybe(ptr %a, i32 %m, i64 %n, ptr noalias %wants) {
entry:
  %far = add nsw i32 %m, 1
  %wide = sext i32 %far to i64
  br label %head
head:
  %k = phi i64 [ 0, %entry ], [ %next, %latch ]
  %flag = getelementptr inbounds i8, ptr %wants, i64 %k
  %wanted = load i1, ptr %flag
  br i1 %wanted, label %copy, label %latch
copy:
  %back = sub nsw i64 %wide, %k
  %p = getelementptr inbounds i32, ptr %a, i64 %back
  %x = load i32, ptr %p
  %q = getelementptr inbounds i32, ptr %a, i64 %k
  store i32 %x, ptr %q
  br label %latch
latch:
  %next = add nuw nsw i64 %k, 1
  %more = icmp slt i64 %next, %n
  br i1 %more, label %head, label %exit
exit:
  ret void
}
