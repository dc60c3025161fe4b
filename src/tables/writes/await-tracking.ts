// A call on `tx` that fails and is never awaited has to fail its transaction. One that is awaited leaves that to the
// caller, who may catch the error and go on. A plain promise cannot tell the two apart.

/** What is known of one call, shared by its promise and all that are chained from it. */
export interface TrackedCall {
  /** Set by `await`, and by all else that takes both outcomes, such as `Promise.all`. */
  isAwaited: boolean;
  failure: { error: unknown } | null;
  readonly promises: Promise<unknown>[];
}

export class AwaitTrackingPromise<Value> extends Promise<Value> {
  private call: TrackedCall | undefined;
  private isInFinally = false;

  track(call: TrackedCall): this {
    this.call = call;
    call.promises.push(this);
    if (call.failure) markHandled(this);
    return this;
  }

  override then<Fulfilled = Value, Rejected = never>(
    onFulfilled?: ((value: Value) => Fulfilled | PromiseLike<Fulfilled>) | null,
    onRejected?: ((reason: unknown) => Rejected | PromiseLike<Rejected>) | null,
  ): Promise<Fulfilled | Rejected> {
    const next = super.then(onFulfilled, onRejected) as AwaitTrackingPromise<Fulfilled | Rejected>;
    if (!this.call) return next;
    if (onFulfilled && onRejected && !this.isInFinally) this.call.isAwaited = true;
    return next.track(this.call);
  }

  /** `finally` calls `then` with two handlers too, but passes the failure on. */
  override finally(onFinally?: (() => void) | null): Promise<Value> {
    this.isInFinally = true;
    const next = super.finally(onFinally);
    this.isInFinally = false;
    return next;
  }
}

/** The transaction reports the failure, so the runtime must not report it as an unhandled rejection too. */
export function noteFailure(call: TrackedCall, error: unknown): void {
  call.failure = { error };
  for (const promise of call.promises) markHandled(promise);
}

export function markHandled(promise: Promise<unknown>): void {
  Promise.prototype.then.call(promise, undefined, () => {});
}
