// Which point of a mesh lies under a pixel.

// `project` takes a point to its pixel, its nearness and its perspective divisor.
export function picker(places, faces, project) {
  const seen = new Float32Array((places.length / 3) * 4);
  for (let n = 0; n < places.length / 3; n++) seen.set(project(places[3 * n], places[3 * n + 1], places[3 * n + 2]), 4 * n);
  return (x, y) => {
    let best = null, nearest = -Infinity;
    for (let face = 0; face < faces.length; face += 3) {
      const a = 4 * faces[face], b = 4 * faces[face + 1], c = 4 * faces[face + 2];
      const ax = seen[a] - x, bx = seen[b] - x, cx = seen[c] - x;
      if ((ax > 0 && bx > 0 && cx > 0) || (ax < 0 && bx < 0 && cx < 0)) continue;
      const ay = seen[a + 1] - y, by = seen[b + 1] - y, cy = seen[c + 1] - y;
      const u = (bx * cy - by * cx) / seen[a + 3], v = (cx * ay - cy * ax) / seen[b + 3], w = (ax * by - ay * bx) / seen[c + 3];
      const sum = u + v + w;
      if (!sum || u / sum < 0 || v / sum < 0 || w / sum < 0) continue;
      const nearness = (u * seen[a + 2] + v * seen[b + 2] + w * seen[c + 2]) / sum;
      if (nearness <= nearest) continue;
      nearest = nearness;
      best = [0, 1, 2].map((axis) => (u * places[0.75 * a + axis] + v * places[0.75 * b + axis] + w * places[0.75 * c + axis]) / sum);
    }
    return best;
  };
}
