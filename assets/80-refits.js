// One refit at a time: moves made meanwhile collapse into the latest, which goes as soon as the server is free.
(() => {
  const MOST_BYTES_KEPT = 60e6;

  class Refits {
    /** With `inParts` a large river's frames come as a summary, and `onProgress` hears how far the work is. */
    constructor({ onAnswer, onProblem, onBusy, onProgress, inParts }) {
      Object.assign(this, { onAnswer, onProblem, onBusy, onProgress, inParts });
      Object.assign(this, { isBusy: false, wanted: null, shown: null, kept: new Reachwise.Kept(MOST_BYTES_KEPT) });
    }

    ask(request) {
      this.wanted = JSON.stringify(request);
      if (this.kept.has(this.wanted)) {
        this.waiting?.abort();
        this.show(this.wanted);
      } else if (!this.isBusy) return this.fetchUntilCurrent();
    }

    /** Stop waiting, and keep the answer that is on show. */
    cancel() {
      this.wanted = this.shown;
      this.waiting?.abort();
    }

    async fetchUntilCurrent() {
      this.onBusy((this.isBusy = true));
      while (this.wanted !== this.shown) {
        const key = this.wanted;
        try {
          const answer = await this.fetch(key);
          if (!answer) continue;
          this.kept.keep(key, { ...answer, request: JSON.parse(key) });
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

    /** The answer, or nothing if it stopped being wanted. */
    async fetch(key) {
      const request = { ...JSON.parse(key), inParts: this.inParts };
      const { signal } = (this.waiting = new AbortController());
      let answer;
      do {
        answer = await Reachwise.fetchPacked("frames", request, signal).catch((problem) =>
          signal.aborted ? answer : Promise.reject(problem),
        );
        if (!answer?.waiting) return answer;
        this.onProgress(answer.waiting.done);
      } while (key === this.wanted && !signal.aborted);
      await Reachwise.fetchPacked("frames", { ...request, cancel: true });
    }

    show(key) {
      if (key === this.shown) return;
      this.shown = key;
      this.onAnswer(this.kept.get(key));
    }
  }

  Reachwise.Refits = Refits;
})();
