# tests/service/test_image.py reads this file and runs its steps, so keep to the instructions that it knows.
FROM python:3.11-slim

ENV PATH=/opt/netphase/venv/bin:$PATH \
    HOME=/tmp \
    NETPHASE_HOST=0.0.0.0 \
    NETPHASE_PORT=8050 \
    NETPHASE_CACHE_DIR=/var/cache/netphase

WORKDIR /opt/netphase
# libsbml's wheel needs the system's expat, which the slim image may lack.
RUN python -c "import ctypes; ctypes.CDLL('libexpat.so.1')" 2>/dev/null \
    || (apt-get update && apt-get install -y --no-install-recommends libexpat1)
COPY requirements.txt source/
RUN python -m venv venv && pip install --no-cache-dir -r source/requirements.txt

COPY . source/
RUN pip install --no-cache-dir --no-deps ./source && rm -r source && install -d -o 10001 /var/cache/netphase

# A new volume starts as a copy of this cache, so the first visit finds the presets compiled and computed.
USER 10001
RUN netphase cache warm
VOLUME /var/cache/netphase

EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-m", "netphase_service.health"]
CMD ["netphase", "--no-browser"]
