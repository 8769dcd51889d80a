// What Dash and its components put on the window, and what they look for there. Leaflet's `L` has types of its own.

/** A component's props. Those named are the ones that are read without knowing the component. */
interface DashProps {
  [name: string]: unknown;
  id?: string;
  children?: DashNode;
  href?: string;
  min?: number;
  max?: number;
}
type DashNode = { props?: DashProps } | DashNode[] | null | undefined;

declare var dash_clientside: {
  no_update: object;
  set_props(id: string, props: object): void;
  callback_context: {
    triggered: { prop_id: string; value: unknown }[];
    triggered_id?: string | Record<string, string>;
    inputs: Record<string, unknown>;
    inputs_list: { id: Record<string, string> }[][];
  };
};
declare var dash_component_api: { getLayout(id: string): { props: DashProps } | undefined };
declare var DashRenderer: new (hooks: { layout_post(layout: DashNode): void }) => object;

declare var React: {
  createElement(type: string | object, props: object, ...children: unknown[]): object;
  createContext<Value>(usual: Value): { Provider: object; usual?: Value };
  useContext<Value>(context: { usual?: Value }): Value;
  useEffect(effect: () => () => void, dependencies: unknown[]): void;
  useRef<Value>(first: Value): { current: Value };
};
