// One refit at a time: moves made meanwhile collapse into the latest, which goes as soon as the server is free.
(() => {
  const MOST_BYTES_KEPT = 60e6;

  class Refits {
    constructor({ onAnswer, onProblem, onBusy }) {
      Object.assign(this, { onAnswer, onProblem, onBusy, isBusy: false, wanted: null, shown: null, kept: new Map() });
    }

    ask(request) {
      this.wanted = JSON.stringify(request);
      if (this.kept.has(this.wanted)) this.show(this.wanted);
      else if (!this.isBusy) this.fetchUntilCurrent();
    }

    async fetchUntilCurrent() {
      this.onBusy((this.isBusy = true));
      while (this.wanted !== this.shown) {
        const key = this.wanted;
        try {
          this.keep(key, { ...(await Reachwise.fetchPacked("frames", JSON.parse(key))), request: JSON.parse(key) });
          // A step on the way is worth showing, unless a later move is on the screen already.
          if (this.wanted !== this.shown) this.show(key);
        } catch (problem) {
          if (key !== this.wanted) continue;
          this.shown = null;
          this.onProblem(problem.message);
          break;
        }
      }
      this.onBusy((this.isBusy = false));
    }

    show(key) {
      if (key === this.shown) return;
      this.shown = key;
      this.onAnswer(this.kept.get(key));
    }

    keep(key, answer) {
      let bytes = [...this.kept.values()].reduce((sum, kept) => sum + kept.bytes, answer.bytes);
      for (const [oldest, kept] of this.kept) {
        if (bytes <= MOST_BYTES_KEPT) break;
        this.kept.delete(oldest);
        bytes -= kept.bytes;
      }
      this.kept.set(key, answer);
    }
  }

  Reachwise.Refits = Refits;
})();
