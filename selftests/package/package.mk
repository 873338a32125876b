# SPDX-License-Identifier: GPL-2.0
programs: man build/clip.mp4

# For the video recipe. Noise keeps the B frames from being nearly empty, and a
# single thread makes the result repeatable.
build/clip.mp4: selftests/package/package.mk
	$(call say,FFMPEG)
	@mkdir -p $(@D)
	$(Q)ffmpeg -nostdin -loglevel error -y -f lavfi -i testsrc2=size=320x240:rate=30:duration=10 \
		-vf noise=alls=12:allf=t -c:v libx264 -threads 1 -preset veryfast -b:v 1M \
		-x264-params keyint=30:scenecut=0:bframes=2:b-adapt=0:b-pyramid=none $@
