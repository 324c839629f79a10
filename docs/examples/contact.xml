<?xml version="1.0" encoding="UTF-8"?>
<JDSSDMMessage xmlns="urn:int:nato:standard:mip:jdssdm:1.1">
  <Id>5d0c1b52-6f0e-4c57-9a3e-2b7f41c8d901</Id>
  <Datetime>20300101120000.000</Datetime>
  <Originator>5d0c1b52-6f0e-4c57-9a3e-2b7f41c8d900</Originator>
  <OriginatorCountryCode>NLD</OriginatorCountryCode>
  <ContactSightingMsg>
    <Materiel>
      <OID>5d0c1b52-6f0e-4c57-9a3e-2b7f41c8d902</OID>
      <NameText>Truck at the bridge</NameText>
      <HostilityStatusCode>HO</HostilityStatusCode>
      <VehicleType>
        <OID>5d0c1b52-6f0e-4c57-9a3e-2b7f41c8d903</OID>
        <NameText>Truck</NameText>
        <CategoryCode>NOS</CategoryCode>
      </VehicleType>
      <GeographicPoint>
        <LatitudeCoordinate>52.112500</LatitudeCoordinate>
        <LongitudeCoordinate>5.318200</LongitudeCoordinate>
      </GeographicPoint>
    </Materiel>
  </ContactSightingMsg>
</JDSSDMMessage>
