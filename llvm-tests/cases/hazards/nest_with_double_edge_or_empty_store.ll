; A phi must take one value on both edges from a block, and a store of no bytes has no stride to divide by.
; RUN: %opt -passes=octalias -disable-output %s

target triple = "x86_64-unknown-linux-gnu"

define void @double_edge(ptr noalias %o, ptr noalias %b, i64 %n, i64 %m, i1 %c, float %z) {
entry:
  br label %outer
outer:
  %j = phi i64 [0, %entry], [%j1, %latch]
  %pj = getelementptr float, ptr %b, i64 %j
  br i1 %c, label %inner, label %inner
inner:
  %k = phi i64 [0, %outer], [0, %outer], [%k1, %inner]
  %s = phi float [%z, %outer], [%z, %outer], [%s1, %inner]
  %kn = mul i64 %k, %n
  %p = getelementptr float, ptr %pj, i64 %kn
  %x = load float, ptr %p
  %s1 = fadd float %s, %x
  %k1 = add i64 %k, 1
  %e = icmp eq i64 %k1, %m
  br i1 %e, label %latch, label %inner
latch:
  %q = getelementptr float, ptr %o, i64 %j
  store float %s1, ptr %q
  %j1 = add i64 %j, 1
  %d = icmp eq i64 %j1, %n
  br i1 %d, label %exit, label %outer
exit:
  ret void
}

define void @empty_store(ptr %a, ptr noalias %b, i64 %n) {
entry:
  br label %l
l:
  %i = phi i64 [0, %entry], [%i1, %l]
  %s = phi float [0.0, %entry], [%s1, %l]
  store {} zeroinitializer, ptr %a
  %p = getelementptr float, ptr %b, i64 %i
  %s1 = fmul float %s, 3.0
  store float %s1, ptr %p
  %i1 = add i64 %i, 1
  %d = icmp eq i64 %i1, %n
  br i1 %d, label %exit, label %l
exit:
  ret void
}
