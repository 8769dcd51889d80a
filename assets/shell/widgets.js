// The components of dashboard/ui/shell/widgets.py.
/** @typedef {{ at: number, isCancelled: boolean, doing: string, done: number, stage: string }} WorkState */

const { createContext, createElement: make, useContext, useEffect, useRef } = React;
const POLL_MS = 500;
const RETRY_MS = 20_000;
const PageIsHidden = createContext(false);

/**
 * Once drawn a page stays, so that it keeps its view while another is read.
 * @param {{ id: string, hidden: boolean, isDrawnAtOnce: boolean, children: unknown }} props
 */
export function PageFrame({ id, hidden, isDrawnAtOnce, children }) {
  const isDrawn = useRef(isDrawnAtOnce);
  isDrawn.current ||= !hidden;
  const content = make(PageIsHidden.Provider, { value: hidden }, isDrawn.current ? children : null);
  return make("div", { id, hidden, className: "page" }, content);
}

/** @param {{ id: string, className: string, state: WorkState?, setProps: (props: object) => void }} props */
export function WorkStatus({ id, className, state, setProps }) {
  const timer = useRef(0);
  const isHidden = useContext(PageIsHidden);

  /**
   * One request at a time, since Dash would drop a late answer, or Cancel's, for the next poll's.
   * @param {string} action
   */
  function ask(action) {
    clearTimeout(timer.current);
    timer.current = setTimeout(ask, RETRY_MS, action);
    setProps({ request: { action, at: Date.now() } });
  }

  // A page that is out of sight does not poll, so its work gives way to that of the page in view.
  useEffect(() => {
    if (state && !state.isCancelled && !isHidden) timer.current = setTimeout(ask, POLL_MS, "poll");
    return () => clearTimeout(timer.current);
  }, [state?.at, isHidden]);

  if (!state) return null;
  const { isCancelled, doing, done, stage } = state;
  const button = { id: `${id}-button`, className: "button", onClick: () => ask(isCancelled ? "start" : "cancel") };
  return make(
    "div",
    { id, className: `work-status ${className}` },
    make("span", { role: "status" }, isCancelled ? "Cancelled." : doing),
    !isCancelled && make("progress", { max: 1, value: done || undefined, "aria-label": doing }),
    make("button", button, isCancelled ? "Start again" : "Cancel"),
    !isCancelled && stage && make("span", { className: "stage-of-work" }, stage),
  );
}
