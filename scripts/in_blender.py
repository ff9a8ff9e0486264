"""Run by Blender: `blender -b -P in_blender.py -- FILE.glb...` renders each to FILE.png."""

import sys

import bpy
import numpy as np
from mathutils import Vector

np.bool = bool  # Debian's Blender still uses this name.


def aimed(name, data, toward):
    thing = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(thing)
    thing.rotation_euler = toward.to_track_quat("Z", "Y").to_euler()
    return thing


for path in sys.argv[sys.argv.index("--") + 1 :]:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=path)
    corners = np.array([corner for each in bpy.data.objects for corner in each.bound_box])
    size, scene = np.ptp(corners, axis=0), bpy.context.scene
    toward = Vector((0.3, -1, 0.45 if size[2] else 1.2)).normalized()
    scene.camera = camera = aimed("camera", bpy.data.cameras.new("camera"), toward)
    away = float(np.linalg.norm(size)) * (1.9 if size[2] else 0.6)
    camera.location = Vector(corners.min(axis=0) + size / 2) + toward * away
    camera.data.lens, camera.data.clip_start = 75, away / 100
    aimed("sun", bpy.data.lights.new("sun", "SUN"), Vector((-0.7, -0.6, 0.8))).data.energy = 2.6
    scene.world = bpy.data.worlds.new("world")
    scene.world.color, scene.view_settings.view_transform = (0.3, 0.3, 0.32), "Standard"
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 64, False
    scene.render.resolution_x = scene.render.resolution_y = 480
    scene.render.filepath = path.removesuffix(".glb")
    bpy.ops.render.render(write_still=True)
