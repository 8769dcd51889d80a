// One refit at a time: moves made meanwhile collapse into the latest, which goes as soon as the server is free.
(() => {
  class Refits {
    constructor(send, onLost) {
      Object.assign(this, { send, onLost, sent: 0, inFlight: null, wanted: null, lastSent: null });
    }

    ask(request) {
      this.wanted = JSON.stringify(request);
      this.sendIfFree();
    }

    answered() {
      this.inFlight = null;
      this.sendIfFree();
    }

    /** Dash says when a call has ended, but not whether it failed: it did if no answer follows. */
    callEnded() {
      const call = this.inFlight;
      setTimeout(() => {
        if (!call || this.inFlight !== call) return;
        const isSuperseded = this.wanted !== this.lastSent;
        this.inFlight = this.lastSent = null;
        if (isSuperseded) this.sendIfFree();
        else this.onLost();
      }, 1500);
    }

    sendIfFree() {
      if (this.inFlight || this.wanted === this.lastSent) return;
      this.lastSent = this.wanted;
      this.inFlight = ++this.sent;
      this.send({ ...JSON.parse(this.wanted), number: this.sent });
    }
  }

  Reachwise.Refits = Refits;
})();
