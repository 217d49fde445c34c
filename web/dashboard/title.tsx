import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';

interface TitleProps {
  name: string;
  about: ComponentChildren;
  /** The page's buttons. */
  children?: ComponentChildren;
}

export function Title({ name, about, children }: TitleProps): VNode {
  useEffect(() => {
    document.title = `${name} · Dragline`;
  }, [name]);
  return (
    <header class="title">
      <div>
        <h1>{name}</h1>
        <p class="muted">{about}</p>
      </div>
      <div class="buttons">{children}</div>
    </header>
  );
}
