<?xml version="1.0" encoding="UTF-8"?>
<MDLRoot xmlns="http://inetprogram.org/projects/MDL">
  <Units>
    <DerivedUnit ID="byte"><UnitsNumerator><NumericalConstant>8.0</NumericalConstant><SIUnits>Bit</SIUnits></UnitsNumerator></DerivedUnit>
  </Units>
  <MeasurementDomains><MeasurementDomain>
    <Measurements>
      <Measurement ID="strain"><Name>Wing strain é</Name><MeasurementID>0x00000001</MeasurementID>
        <DataAttributes><DigitalAttributes><DigitalEncoding>Two'sComplement</DigitalEncoding></DigitalAttributes></DataAttributes>
      </Measurement>
      <Measurement ID="rpm"><Name>Rotor speed</Name><MeasurementID>0b10</MeasurementID></Measurement>
    </Measurements>
    <Packages>
      <PackageDefinition ID="frame"><Name>Frame</Name><PackageDefinitionID>0x0000000A</PackageDefinitionID>
        <StandardPackageHeader>true</StandardPackageHeader><PackageStructureRef IDREF="layout"/>
        <DataMap>
          <DataWordToFieldMap>
            <DataWord><DataWordWidth><FlexValue>32</FlexValue><SIUnits>Bit</SIUnits></DataWordWidth>
              <Syllable><MeasurementRef IDREF="strain"/><SyllableMask>0xFFFF00</SyllableMask>
                <SyllableWidth><FlexValue>16</FlexValue><SIUnits>Bit</SIUnits></SyllableWidth>
                <SyllableStartBit>9</SyllableStartBit><DataWordOffset>16</DataWordOffset></Syllable>
              <Syllable><MeasurementRef IDREF="strain"/><SyllableMask>0xFF</SyllableMask></Syllable>
            </DataWord>
            <PackageDataFieldSetRef IDREF="halves"/><TimeOrder>IncreasingTemporal</TimeOrder>
          </DataWordToFieldMap>
          <DataWordToFieldMap>
            <DataWord><DataWordWidth><FlexValue>12</FlexValue><SIUnits>Bit</SIUnits></DataWordWidth>
              <Syllable><MeasurementRef IDREF="rpm"/></Syllable></DataWord>
            <PackageDataFieldRef IDREF="samples"/><TimeOffset>5</TimeOffset><TimeOffsetIncrement>1000</TimeOffsetIncrement>
          </DataWordToFieldMap>
          <DataWordToFieldMap>
            <DataWord><DataWordWidth><FlexValue>16</FlexValue><SIUnits>Bit</SIUnits></DataWordWidth>
              <Syllable><ConstantValue>0xEB90</ConstantValue></Syllable></DataWord>
            <PackageDataFieldRef IDREF="sync"/>
          </DataWordToFieldMap>
        </DataMap>
      </PackageDefinition>
      <PackageDefinition ID="short"><Name>Short</Name><PackageDefinitionID>0x0000000B</PackageDefinitionID>
        <StandardPackageHeader>false</StandardPackageHeader>
        <PackageHeaderDefinition><PackageHeaderStructure>
          <PDIDFieldDescription><FieldLocation><FieldOffset><OffsetValue><FlexValue>0</FlexValue><SIUnits>Bit</SIUnits></OffsetValue></FieldOffset>
            <FieldWidth><FlexValue>8</FlexValue><SIUnits>Bit</SIUnits></FieldWidth></FieldLocation></PDIDFieldDescription>
          <PackageLengthField><PackageLengthFieldDescription><UnitsRef IDREF="byte"/>
            <FieldLocation><FieldOffset><OffsetValue><FlexValue>8</FlexValue><SIUnits>Bit</SIUnits></OffsetValue></FieldOffset>
            <FieldWidth><FlexValue>8</FlexValue><SIUnits>Bit</SIUnits></FieldWidth></FieldLocation></PackageLengthFieldDescription></PackageLengthField>
        </PackageHeaderStructure></PackageHeaderDefinition>
      </PackageDefinition>
      <PackageStructure ID="layout">
        <PackageDataField ID="sync"><FieldLocation ID="at-sync"><FieldOffset><OffsetValue><FlexValue>12</FlexValue><UnitsRef IDREF="byte"/></OffsetValue></FieldOffset>
          <FieldWidth><FlexValue>2</FlexValue><UnitsRef IDREF="byte"/></FieldWidth></FieldLocation></PackageDataField>
        <PackageDataField ID="samples"><FieldLocation><FieldOffset><OffsetValue><FlexValue>0</FlexValue><SIUnits>Bit</SIUnits></OffsetValue>
          <OffsetFromPackageDataFieldSet IDREF="halves"/></FieldOffset>
          <FieldWidth><FlexValue>12</FlexValue><SIUnits>Bit</SIUnits></FieldWidth></FieldLocation><FieldRepetitions>0</FieldRepetitions></PackageDataField>
        <PackageDataFieldSet ID="halves">
          <PackageDataField ID="high"><FieldLocation><FieldOffset><OffsetValue><FlexValue>2</FlexValue><UnitsRef IDREF="byte"/></OffsetValue>
            <OffsetFromLocation IDREF="at-sync"/></FieldOffset>
            <FieldWidth><FlexValue>2</FlexValue><UnitsRef IDREF="byte"/></FieldWidth></FieldLocation></PackageDataField>
          <PackageDataField ID="low"><FieldLocation><FieldOffset><OffsetValue><FlexValue>16</FlexValue><UnitsRef IDREF="byte"/></OffsetValue></FieldOffset>
            <FieldWidth><FlexValue>2</FlexValue><UnitsRef IDREF="byte"/></FieldWidth></FieldLocation>
            <FieldEncoding><Endianness>LittleEndian</Endianness></FieldEncoding></PackageDataField>
        </PackageDataFieldSet>
      </PackageStructure>
    </Packages>
    <Messages>
      <MessageDefinition ID="fast"><Name>Fast</Name><MessageDefinitionID>0x00000064</MessageDefinitionID><DSCPTableEntryRef IDREF="expedited"/>
        <DestinationAddress>239.9.9.1</DestinationAddress><DestinationPort>50003</DestinationPort>
        <MaximumMessageLength><FlexValue>512</FlexValue><UnitsRef IDREF="byte"/></MaximumMessageLength>
        <MaximumMessageLatency><FloatValue>0.05</FloatValue><SIUnits>Second</SIUnits></MaximumMessageLatency>
        <PackageInstance><PackageDefinitionRef IDREF="frame"/></PackageInstance>
      </MessageDefinition>
      <MessageDefinition ID="slow"><Name>Slow</Name><MessageDefinitionID>0x00000065</MessageDefinitionID>
        <PackageInstance><PackageDefinitionRef IDREF="short"/></PackageInstance>
      </MessageDefinition>
    </Messages>
  </MeasurementDomain></MeasurementDomains>
  <NetworkNode><TmNSManageableApps>
    <TmNSManageableApp><Name>Wing unit</Name><RoleID>dau</RoleID>
      <TmNSLTCDataSource><TTL>10</TTL><MessageDefinitionRef IDREF="fast"/></TmNSLTCDataSource>
    </TmNSManageableApp>
    <TmNSManageableApp><Name>Recorder</Name><RoleID>recorder</RoleID>
      <TmNSRecorder><ListeningPort>1</ListeningPort></TmNSRecorder>
      <TmNSRCDataSource><ListeningPort>5540</ListeningPort><MessageDefinitionRef IDREF="fast"/></TmNSRCDataSource>
      <TmNSLTCDataSink><MessageDefinitionRef IDREF="fast"/><MessageDefinitionRef IDREF="slow"/></TmNSLTCDataSink>
    </TmNSManageableApp>
  </TmNSManageableApps></NetworkNode>
  <DSCPTable><DSCPTableEntry ID="expedited"><DSCPValue>0b101110</DSCPValue></DSCPTableEntry></DSCPTable>
</MDLRoot>
