"""An archive with only the bars of a project that came from elsewhere."""

from xml.etree.ElementTree import Element, SubElement, tostring
from zipfile import ZIP_DEFLATED, ZipInfo

from ca_dawproject.archive import PROJECT, Archive
from ca_host import Bar, Project


def blank_archive(project: Project) -> Archive:
    root, first = Element("Project", version="1.0"), project.bars[0]
    SubElement(root, "Application", name="ca-dawproject", version="0.1.0")
    transport = SubElement(root, "Transport")
    SubElement(transport, "Tempo", unit="bpm", value=str(first.tempo), id="tempo")
    SubElement(transport, "TimeSignature", _meter(first), id="meter")
    master = SubElement(SubElement(root, "Structure"), "Track", name="Master", id="master")
    SubElement(master, "Channel", audioChannels="2", role="master", id="output")
    arrangement = SubElement(root, "Arrangement")
    SubElement(arrangement, "Lanes", timeUnit="beats")
    tempos = SubElement(arrangement, "TempoAutomation", timeUnit="beats", unit="bpm")
    meters = SubElement(arrangement, "TimeSignatureAutomation", timeUnit="beats")
    SubElement(tempos, "Target", parameter="tempo")
    SubElement(meters, "Target", parameter="meter")
    for before, bar in zip([None, *project.bars], project.bars, strict=False):
        time = str(bar.start / project.ticks_per_quarter)
        if before is None or before.tempo != bar.tempo:
            SubElement(tempos, "RealPoint", time=time, value=str(bar.tempo), interpolation="hold")
        if before is None or (before.meter, before.length) != (bar.meter, bar.length):
            SubElement(meters, "TimeSignaturePoint", _meter(bar), time=time)
    return Archive((_file("metadata.xml", Element("MetaData")), _file(PROJECT, root)))


def _meter(bar: Bar) -> dict[str, str]:
    return {"numerator": str(bar.meter[0]), "denominator": str(bar.meter[1])}


def _file(name: str, root: Element) -> tuple[ZipInfo, bytes]:
    info = ZipInfo(name)
    info.compress_type = ZIP_DEFLATED
    return info, tostring(root, "UTF-8", xml_declaration=True)
