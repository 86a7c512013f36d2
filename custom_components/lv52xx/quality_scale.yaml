# Our own assessment. Home Assistant grades only the integrations that it ships.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: exempt
    comment: The chips cannot be read, so nothing is polled.
  brands:
    status: done
    comment: A custom integration carries its icon in its own brand folder.
  common-modules: done
  config-flow-test-coverage: done
  config-flow: done
  dependency-transparency:
    status: todo
    comment: |
      numpy, smbus2 and python-periphery are open source and on PyPI. That a public
      pipeline builds them from tagged source has not been shown.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: There are no conditions.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: There are no triggers.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure:
    status: done
    comment: An I²C chip must acknowledge. The others cannot answer, so their bus is checked.
  test-before-setup:
    status: done
    comment: |
      A chip on an ESPHome node is the exception. As in that integration, it is
      set up while the node is away, and its entities are unavailable.
  unique-config-entry:
    status: done
    comment: The chips have no identity, so the flow compares where they are wired.

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: |
      There is no maintainer handle yet. A release names the owner of the
      repository that builds it.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: exempt
    comment: Nothing needs credentials.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery-update-info:
    status: exempt
    comment: There is no discovery. Buses that change their number are found again.
  discovery:
    status: exempt
    comment: The chips have no ID register, and three of them share one address.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: done
    comment: A light that the user adds appears without a reload.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default:
    status: done
    comment: No entity is noisy or seldom wanted, so all are enabled.
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: A light's device goes with its subentry.

  # Platinum
  async-dependency:
    status: todo
    comment: |
      The rule has no exceptions. smbus2 and python-periphery block, as Linux's
      bus devices do, and so run on one thread for each bus.
  inject-websession:
    status: exempt
    comment: There are no HTTP requests.
  strict-typing: done
