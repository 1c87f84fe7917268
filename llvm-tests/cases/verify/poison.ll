; A claim says nothing of poison. The load promises less than 10 and finds 200, which is harmless while nothing depends
; on it. The same breach of an assumption is caught.
; RUN: %opt -passes='octalias<verify>' %s -S -o %t.ll
; RUN: FileCheck %s < %t.ll
; RUN: %plain-clang -w %t.ll -o %t && %t
; RUN: not --crash %t assumed 2>&1 | FileCheck %s --check-prefix=FAILS

@cell = global i8 200

; CHECK-LABEL: define i1 @promised(
; CHECK: call void @octalias.check(
define i1 @promised(i1 %fails) {
  %x = load i8, ptr @cell, !range !{i8 0, i8 10}
  %next = add nuw i8 %x, 1
  %small = icmp ult i8 %next, 20
  br i1 %fails, label %bad, label %good
good:
  ret i1 %small
bad:
  call void @fail()
  unreachable
}

; FAILS: octalias: wrong claim at {{.*}}poison.ll in assumed: the condition is always true
; FAILS-NEXT: next = 201
define i1 @assumed(i1 %fails) {
  %x = load i8, ptr @cell
  %digit = icmp ult i8 %x, 10
  call void @llvm.assume(i1 %digit)
  %next = add nuw i8 %x, 1
  %small = icmp ult i8 %next, 20
  br i1 %fails, label %bad, label %good
good:
  ret i1 %small
bad:
  call void @fail()
  unreachable
}

define void @fail() cold noreturn {
  call void @llvm.trap()
  unreachable
}

define i32 @main(i32 %argc) {
  %plain = icmp eq i32 %argc, 1
  %which = select i1 %plain, ptr @promised, ptr @assumed
  call i1 %which(i1 false)
  ret i32 0
}
