import type { BindingApi } from '@tweakpane/core';
import { type BindingParams, Pane } from 'tweakpane';
import { byId, element, swatch } from './dom.js';

export interface Option {
  label: string;
  colour?: string;
}

/** Fills a fieldset with one button for each option. They are radio buttons, large enough for a finger. */
export function segmented<Key extends string>(
  id: string,
  options: Record<Key, Option>,
  initial: NoInfer<Key>,
  onChange: (key: Key) => void,
): void {
  const buttons = (Object.keys(options) as Key[]).map((key) => {
    const { label, colour } = options[key];
    const input = element('input', {
      type: 'radio',
      name: id,
      checked: key === initial,
      onchange: () => onChange(key),
    });
    return element('label', {}, input, colour ? swatch(colour) : '', label);
  });
  byId(id).replaceChildren(...buttons);
}

let pane: Pane | undefined;

/** Adds a control for `target[key]` to the page's settings. */
export function addSetting<T extends object>(
  target: T,
  key: keyof T,
  params: BindingParams & { label: string },
): BindingApi {
  pane ??= new Pane({ container: byId('settings') });
  const binding = pane.addBinding(target, key, params);
  // Tweakpane does not tie its labels to its inputs.
  binding.element.querySelector('input, select')?.setAttribute('aria-label', params.label);
  return binding;
}

const CONFIRMATION_MS = 1500;

/** Makes a button copy an element's text, or select it where the browser withholds the clipboard. */
export function copyOnClick(button: HTMLElement, source: HTMLElement): void {
  const label = button.textContent;
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(source.textContent);
      button.textContent = 'Copied';
    } catch {
      getSelection()?.selectAllChildren(source);
      button.textContent = 'Selected: copy it';
    }
    setTimeout(() => button.replaceChildren(label), CONFIRMATION_MS);
  };
}
