// How the solid and the marks on its faults are lit. This only shows a mesh; it never changes one.

const PLACE = `#version 300 es
uniform mat3 turn;
uniform vec3 middle, scale;
uniform float markSize, perspective, lift;
layout(location = 0) in vec3 place;
layout(location = 1) in vec4 normal;
layout(location = 2) in float tone;
out vec3 where, seen, smoothNormal;
out float share;
void main() {
  where = place;
  seen = turn * (place - middle);
  smoothNormal = turn * normal.xyz;
  share = tone;
  gl_Position = vec4(seen * scale, 1.0 - perspective * seen.z);
  gl_Position.z -= lift;
  gl_PointSize = markSize;
}`;

const SURFACE = `#version 300 es
precision highp float;
uniform vec3 off, on, cap, cutCorner, cutWay;
in vec3 where, seen, smoothNormal;
in float share;
out vec4 color;
void main() {
  vec3 facet = normalize(cross(dFdx(seen), dFdy(seen))), normal = normalize(smoothNormal);
  normal = normalize(mix(facet, normal, smoothstep(0.5, 0.8, dot(facet, normal))));
  float edge = fwidth(share) + 1e-4;
  vec3 base = mix(off, on, gl_FrontFacing ? smoothstep(0.5 - edge, 0.5 + edge, share) : 1.0);
  if (cutWay != vec3(0)) { // Through the cut one sees backs of faces, which are painted as the cut itself.
    if (all(greaterThanEqual((where - cutCorner) * cutWay, vec3(0)))) discard;
    if (!gl_FrontFacing) {
      color = vec4(0.9 * (cap.x < 0.0 ? mix(off, on, step(0.5, share)) : cap), 1);
      return;
    }
  }
  vec3 key = normalize(vec3(-0.55, 0.7, 0.55));
  float light = 0.13 + 0.09 * normal.y + 0.85 * max(dot(normal, key), 0.0);
  light += 0.16 * max(dot(normal, normalize(vec3(0.8, -0.1, 0.5))), 0.0);
  float gleam = 0.13 * pow(max(dot(normal, normalize(key + vec3(0, 0, 1))), 0.0), 36.0);
  float depth = mix(1.0, 0.3, smoothstep(0.41, 0.66, gl_FragCoord.z));
  color = vec4(pow(((0.03 + 0.9 * pow(base, vec3(2.2))) * light + gleam) * depth, vec3(1.0 / 2.2)), 1);
}`;

const MARK = `#version 300 es
precision highp float;
uniform vec4 tint;
out vec4 color;
void main() {
  float away = 2.0 * length(gl_PointCoord - 0.5);
  float ring = (1.0 - smoothstep(0.9, 1.0, away)) * smoothstep(0.58, 0.68, away) + 1.0 - smoothstep(0.16, 0.26, away);
  color = vec4(tint.rgb, 1) * tint.a * ring;
}`;

const FLAT = `#version 300 es
precision highp float;
uniform vec4 tint;
out vec4 color;
void main() {
  color = vec4(tint.rgb, 1) * tint.a;
}`;

function program(gl, fragment) {
  const made = gl.createProgram();
  for (const [kind, source] of [[gl.VERTEX_SHADER, PLACE], [gl.FRAGMENT_SHADER, fragment]]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(made, shader);
  }
  gl.linkProgram(made);
  if (!gl.getProgramParameter(made, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(made));
  return made;
}

export const programs = (gl) => ({ surface: program(gl, SURFACE), mark: program(gl, MARK), flat: program(gl, FLAT) });
